import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../server/advice/finding.js';
import { finishScan, scan, scanShare } from '../../server/query-log/index.js';
import { deadlocksAsWritten, searched } from '../explore/helper.js';
import { bump, DUMP, folded, scanned, TABLES } from './scan-helper.js';

const lock = (table, id) => `SELECT * FROM ${table} WHERE id = ${id} FOR UPDATE`;
const loop = (...ids) => ids.map((id) => bump('player', id));
/** The two never meet in the log, but do for a player and that player's team. */
const CROSSED = [
  [lock('player', 3), bump('team', 2)],
  [bump('team', 5), 'UPDATE player SET score = 0 WHERE team_id = 5'],
];

describe.each([
  ['with rows', DUMP],
  ['with none', TABLES],
])('a schema %s', { timeout: 60_000 }, (_, schema) => {
  it('gives a cycle that needs other values, with a witness of just its tables', () => {
    const { findings, lockOrder, exhaustive } = scanned(CROSSED, schema);
    expect(exhaustive).toBe(true);
    expect(findings).toMatchObject([{ severity: 'warning', indexes: ['player.PRIMARY', 'team.PRIMARY'] }]);
    const [{ witness, runs, fixes, transcript }] = findings;
    expect(runs.toSorted()).toEqual([2, 4]);
    expect(deadlocksAsWritten(witness)).toBe(true);
    expect(witness).not.toContain('badges');
    expect(searched(applyEdits(transcript, fixes[0].edits))).toMatchObject({ findings: [], exhaustive: true });
    expect(lockOrder.breakers).toHaveLength(1);
  });

  it('warns of a loop that was seen out of order, and only notes one that never was', () => {
    const [warning] = scanned([loop(1, 2), loop(5, 3)], schema).findings;
    expect(warning).toMatchObject({ severity: 'warning', fixes: [{ kind: 'sort-batch' }, { kind: 'rows-first' }] });
    expect(scanned([loop(1, 2), loop(3, 5)], schema).findings).toMatchObject([
      { severity: 'info', message: expect.stringContaining('safe only while the code sorts them') },
    ]);
  });

  it('keeps a loop to the rows of the parent that it locked first', () => {
    expect(
      scanned(
        [
          [bump('team', 1), ...loop(2, 1)],
          [bump('team', 2), ...loop(3, 4)],
        ],
        schema,
      ).findings,
    ).toEqual([]);
  });

  it.each([
    [
      'a foreign key',
      (id) => [`INSERT INTO team (name) VALUES ('new${id}')`, `INSERT INTO player (team_id) VALUES (${id})`],
    ],
    [
      'only a name',
      (id) => [
        'INSERT INTO player (team_id) VALUES (1)',
        bump('player', id),
        `INSERT INTO badges (player_id, title) VALUES (${id}, 'new')`,
      ],
    ],
  ])("takes a new row's id for what it is, with %s to go by", (_, run) => {
    expect(scanned([run(13), run(14)], schema)).toMatchObject({ findings: [], exhaustive: true });
  });

  it('takes the row that a SELECT picked for what it is', () => {
    const pick = "SELECT * FROM player WHERE state = 'due' ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED";
    const claim = (id) => [pick, `UPDATE player SET score = 1 WHERE id = ${id}`];
    expect(scanned([claim(11), claim(12)], schema)).toMatchObject({ findings: [], exhaustive: true });
  });

  it('finds check-then-insert, but not at a level that locks no gap', () => {
    const run = ["SELECT id FROM team WHERE name = 'x' FOR UPDATE", "INSERT INTO team (name) VALUES ('x')"];
    expect(scanned([run], schema).findings).toMatchObject([{ severity: 'warning', cause: 'check-then-insert' }]);
    expect(scanned([run], schema, 'READ COMMITTED').findings).toEqual([]);
  });
});

describe('a scan', { timeout: 60_000 }, () => {
  it('follows a run only where its read finds the same', () => {
    // With the first's new team in place, the second would not go on to insert it.
    const create = [bump('player', 1), "SELECT id FROM team WHERE name = 'x'", "INSERT INTO team (name) VALUES ('x')"];
    const other = [
      "SELECT id FROM team WHERE name = 'team1'",
      "INSERT INTO team (name) VALUES ('team1')",
      bump('player', 1),
    ];
    const [{ witness }] = scanned([create, other], DUMP, 'READ COMMITTED').findings;
    expect(witness).not.toContain("VALUES ('team1')");
    expect(deadlocksAsWritten(witness)).toBe(true);
  });

  it('only notes a cycle that rests on two made-up rows with one parent', () => {
    const runs = [
      ['UPDATE player SET score = 0 WHERE team_id = 5'],
      [bump('player', 4), 'DELETE FROM player WHERE id = 7'],
    ];
    const severityOn = (schema) =>
      scanned(runs, schema).findings.find(({ message }) => message.includes('"update player" ('))?.severity;
    expect([severityOn(DUMP), severityOn(TABLES)]).toEqual(['warning', 'info']);
  });

  it('points to the run that has the name which deadlocks, where two pieces of code are one kind', () => {
    const team = (name) => `UPDATE team SET score = 0 WHERE name = '${name}'`;
    const runs = [
      [lock('player', 1), team('team7')],
      [lock('player', 2), team('team9')],
      [team('team9'), bump('player', 3)],
      [team('team9'), bump('player', 5)],
    ];
    expect(scanned(runs).findings[0].runs).toContain(4);
  });

  it('says which kinds it could not run', () => {
    expect(scanned([[bump('nowhere', 1)], loop(1)])).toMatchObject({
      exhaustive: false,
      notCovered: [expect.stringMatching(/"update nowhere" \(line 1\).*1146/)],
    });
  });

  it('discards pairs that share no two places without a search', () => {
    const { searched: pairs } = scanShare(folded([bump('team', 1), bump('player', 1)]), { share: 0, of: 1 });
    expect(pairs).toBe(0);
  });

  it('gives the same from shares, as plain data, and keeps its fingerprints under other values and lines', () => {
    const log = folded([...CROSSED, loop(2, 1)]);
    const shares = [2, 0, 1].map((share) => structuredClone(scanShare(structuredClone(log), { share, of: 3 })));
    const whole = scan(log);
    expect(finishScan(structuredClone(log), shares)).toEqual(whole);
    const moved = scanned([loop(8, 7), CROSSED[1], [lock('player', 7), bump('team', 4)]]);
    const prints = ({ findings }) => findings.map(({ fingerprint }) => fingerprint).sort();
    expect(prints(moved)).toEqual(prints(whole));
    expect(new Set(prints(whole)).size).toBe(3);
  });
});
