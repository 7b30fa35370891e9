import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CASES, CLAUSES } from '../../scripts/recordings/alter-cases.mjs';
import { readSet } from '../../scripts/recordings/store.mjs';
import { prepare, simulate } from '../../server/engine/index.js';
import { readTranscript } from '../../server/transcript/index.js';

const SERVERS = readdirSync(new URL('../recordings/alter-table/', import.meta.url)).map((name) =>
  name.replace('.json.br', ''),
);
const MAINTAINS_PARTITIONS = /: (ADD|DROP|TRUNCATE|COALESCE|REORGANIZE) PARTITION/;
const AT = { line: 1, span: { start: 0, end: 0 } };

/** Runs statements in one session, each time from a case's tables. */
function runner(server) {
  const setups = new Map();
  return ({ setup, settings }, sql) => {
    if (!setups.has(setup)) {
      const transcript = readTranscript(`${setup.join(';\n')};\n-- @session A`);
      setups.set(setup, [transcript, prepare(transcript, { server })]);
    }
    const [transcript, prepared] = setups.get(setup);
    const script = [settings, sql].map((text) => ({ ...AT, kind: 'statement', session: 'A', sql: text }));
    return simulate({ ...transcript, sessions: ['A'], script }, prepared).steps[1].execution;
  };
}

function waitsFor({ locks }, related) {
  const modes = (table) =>
    locks.filter(({ kind, name }) => kind === 'metadata' && name === table).map(({ mode }) => mode);
  const stopped = (table) =>
    modes(table).includes('EXCLUSIVE') ? 'readers' : modes(table).includes('SHARED_READ_ONLY') && 'writers';
  return Object.fromEntries(related.map((table) => [table, stopped(table)]).filter(([, who]) => who));
}

const isMariaDb = (server) => server.startsWith('mariadb');

describe.each(SERVERS.filter((server) => !isMariaDb(server)))('ALTER TABLE as %s runs it', (server) => {
  const run = runner(server);
  const recorded = readSet(`alter-table/${server}`).cases.map((real) => ({
    ...CASES.find(({ name }) => name === real.name),
    real,
  }));
  const modelled = recorded.filter(({ name }) => !MAINTAINS_PARTITIONS.test(name));
  const possible = modelled.filter(({ real }) => typeof real.work === 'string');

  test('does the same work, and locks the same other tables', () => {
    expect(possible.length).toBeGreaterThan(300);
    const differences = possible.flatMap((each) => {
      const execution = run(each, each.sql());
      const simulated = [execution.outcome.code ?? execution.change?.work, waitsFor(execution, each.related)];
      const [ours, theirs] = [simulated, [each.real.work, each.real.waitsFor]].map((facts) => JSON.stringify(facts));
      return ours === theirs ? [] : `${each.name}: ${ours}, not ${theirs}`;
    });
    expect(differences).toEqual([]);
  });

  // Which of several faults a server names first varies by release.
  test('refuses the same changes', () => {
    const refused = modelled.filter((each) => !possible.includes(each));
    expect(refused.filter((each) => run(each, each.sql()).outcome.status !== 'error').map(({ name }) => name)).toEqual(
      [],
    );
  });

  // Each run builds a table, so the servers share out the clauses. EVERY_CLAUSE=1 asks them all of each.
  test('takes the same ALGORITHM and LOCK clauses', () => {
    const isAsked = (at) => process.env.EVERY_CLAUSE || (at + SERVERS.indexOf(server)) % SERVERS.length === 0;
    const differences = possible.flatMap((each, position) =>
      CLAUSES.flatMap((clause, at) => {
        if (!isAsked(position + at)) return [];
        const code = run(each, each.sql(clause)).outcome.code ?? 0;
        const real = each.real.refusals[at];
        return code === real ? [] : `${each.name}, ${clause.algorithm} ${clause.lock}: ${code}, not ${real}`;
      }),
    );
    expect(differences).toEqual([]);
  });

  test('says that partition maintenance is not modelled', () => {
    const rest = recorded.filter((each) => !modelled.includes(each));
    expect(new Set(rest.map((each) => run(each, each.sql()).outcome.status))).toEqual(new Set(['unsupported']));
  });
});

/** docs/accuracy.md lists these. */
const DIFFERS_ON_MARIADB =
  /n int CHECK|DROP INDEX k, ADD INDEX n|^(fulltext|spatial): PARTITION|^hashed: ADD FULLTEXT|^foreign: MODIFY id|^spatial: (.*DROP INDEX k|DROP COLUMN k)$|^generated: (DROP COLUMN b|MODIFY b int NOT NULL)/;
/** 11.8 refuses LOCK=NONE for these only after it has waited, which the recorder takes for acceptance. */
const REFUSED_LATE = /^cascading|AUTO_INCREMENT/;

test.each(SERVERS.filter(isMariaDb))('%s does the same work for ALTER TABLE, and takes LOCK=NONE alike', (server) => {
  const run = runner(server);
  const online = CLAUSES.findIndex(({ algorithm, lock }) => algorithm === 'DEFAULT' && lock === 'NONE');
  const compared = readSet(`alter-table/${server}`).cases.filter(
    ({ name, work }) => typeof work === 'string' && !MAINTAINS_PARTITIONS.test(name) && !DIFFERS_ON_MARIADB.test(name),
  );
  const differences = compared.filter(({ name, work, refusals }) => {
    const each = CASES.find((other) => other.name === name);
    const isTaken = run(each, each.sql(CLAUSES[online])).outcome.status === 'ok';
    return (
      run(each, each.sql()).change?.work !== work || (isTaken !== (refusals[online] === 0) && !REFUSED_LATE.test(name))
    );
  });
  expect(compared.length).toBeGreaterThan(450);
  expect(differences.map(({ name }) => name)).toEqual([]);
});
