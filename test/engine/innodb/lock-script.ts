import { dialectNamed } from '../../../server/dialect/index.js';
import { LockTable } from '../../../server/engine/innodb/locks/lock-table.js';
import { Transaction } from '../../../server/engine/innodb/transactions/transaction.js';
import { SUPREMUM } from '../../../server/engine/storage/record.js';
import { Recorder } from '../../../server/engine/trace/recorder.js';
import { lockTableFaults } from './lock-table-faults.js';

const ADDRESS = { table: { name: 't' }, index: { clustered: true } };
const recordOf = (key) => (key === 'supremum' ? SUPREMUM : { key: [Number(key)], heapNumber: Number(key) });

/**
 * Drives the lock table with no SQL and no rows, and returns the script with the state printed under each command.
 *
 *   server VERSION | A locks S|X record|gap|next-key KEY | A writes KEY | A inserts KEY before NEXT
 *   A commits | purge KEY before NEXT
 */
export function playLockScript(script) {
  const fresh = (version) => {
    const { locking } = dialectNamed(version);
    return [locking, new LockTable(locking, new Recorder()), new Map(), new Set()];
  };
  let [rules, table, owners, keys] = fresh('8.4');
  const news = [];
  const at = (key) => {
    keys.add(key);
    return recordOf(key);
  };
  const ownerOf = (name) => {
    const wake = (error) => news.push(error ? `${name} gets error ${error.code}` : `${name} wakes`);
    const waiter = { name, execution: { locks: [], waits: [] }, wake };
    if (!owners.has(name)) owners.set(name, new Transaction({}, false, waiter, true));
    return owners.get(name);
  };
  const commands = {
    locks: (owner, mode, extent, key) =>
      table.lockRecord(owner, { address: ADDRESS, record: at(key), mode, extent, reason: 'scanned' }),
    writes: (owner, key) => table.lockImplicitly(owner, ADDRESS, at(key), 'inserted'),
    inserts(owner, key, _, next) {
      if (table.checkWrite(owner, ADDRESS, at(next), [Number(key)]) === 'waiting') return;
      table.lockImplicitly(owner, ADDRESS, at(key), 'inserted');
      table.recordInserted(ADDRESS, at(key), at(next));
    },
    commits: (owner) => table.releaseAll(owner, 'commit'),
  };
  const state = () =>
    [...keys].sort().flatMap((key) => {
      const locks = table
        .locksOn(ADDRESS, recordOf(key))
        .map((lock) => `${lock.session} ${lock.mode} ${lock.extent}${lock.grantedAt === undefined ? ' (waits)' : ''}`);
      return locks.length > 0 ? [`${key}: ${locks.join(', ')}`] : [];
    });

  const lines = script.split('\n').filter((line) => !line.startsWith('    '));
  return lines
    .flatMap((line) => {
      const [first, second, ...rest] = line.split(' ');
      if (first === 'server') [rules, table, owners, keys] = fresh(second);
      if (['server', '#', ''].includes(first)) return [line];
      if (first === 'purge') table.recordRemoved(ADDRESS, at(second), at(rest[1]), 'inherited-from-purge');
      else commands[second](ownerOf(first), ...rest);
      const printed = [...news.splice(0), ...state(), ...lockTableFaults(table, [...owners.values()], rules)];
      return [line, ...(printed.length > 0 ? printed : ['no locks']).map((text) => `    ${text}`)];
    })
    .join('\n');
}
