import { Simulation } from '../../../server/engine/index.js';
import { blockersOf } from '../../../server/engine/innodb/locks/blocking.js';
import { findDeadlock } from '../../../server/engine/innodb/locks/wait-graph.js';
import { SUPREMUM } from '../../../server/engine/storage/record.js';

const coversRecord = (lock) => lock.record && lock.record !== SUPREMUM && ['record', 'next-key'].includes(lock.extent);

/** What is wrong inside the lock table; nothing, if all is well. `owners` are the open transactions. */
export function lockTableFaults(table, owners, rules) {
  const faults = [];
  const expectThat = (holds, fault) => holds || faults.push(`FAULT: ${fault}`);
  const queues = [...table.queues.values()].flatMap((slots) => [...slots.values()]);
  const queued = new Set(queues.flatMap((queue) => [...queue.all(), ...(queue.implicit ? [queue.implicit] : [])]));
  const owned = new Set(owners.flatMap(({ locks }) => locks.filter((lock) => lock.end === undefined)));
  for (const lock of queued) expectThat(owned.has(lock), `a queued lock of ${lock.session} has ended or has no owner`);
  for (const lock of owned) expectThat(queued.has(lock), `a lock of ${lock.session} is in no queue`);
  for (const { granted, waiting, implicit } of queues) {
    const holders = [...granted, ...(implicit ? [implicit] : [])].filter(coversRecord);
    for (const lock of holders.filter(({ mode }) => mode === 'X'))
      expectThat(
        holders.every(({ owner }) => owner === lock.owner),
        `${lock.session} shares an exclusive lock`,
      );
    for (const lock of granted) expectThat(lock.grantedAt !== undefined, `${lock.session} holds what was not granted`);
    for (const lock of waiting) {
      expectThat(lock.owner.waiting === lock, `${lock.session} does not know that it waits`);
      expectThat(blockersOf(lock, rules).length > 0, `${lock.session} waits for nothing`);
    }
  }
  for (const owner of owners) {
    expectThat(owner.structureCount >= 0, `${owner.waiter.name} has fewer than no structures`);
    expectThat(!owner.waiting || !findDeadlock(owner, rules), `${owner.waiter.name} stands in a cycle`);
  }
  return faults;
}

/** Runs `simulate`, and returns its result with the faults that the lock table had after any of its steps. */
export function checkingEachStep(simulate, tamper = (_) => {}) {
  const { settle } = Simulation.prototype;
  const faults = [];
  Simulation.prototype.settle = function () {
    const raced = settle.call(this);
    const { loading, locks, transactions, dialect } = this.instance;
    if (loading) return raced;
    tamper(this.instance);
    faults.push(...lockTableFaults(locks, [...transactions.open], dialect.locking));
    return raced;
  };
  try {
    return { result: simulate(), faults };
  } finally {
    Simulation.prototype.settle = settle;
  }
}
