import { describe, expect, it } from 'vitest';
import { plainOf, splitLiterals } from '../../server/query-log/kinds/literals.js';
import { bump, folded } from './scan-helper.js';

describe('literals', () => {
  it('are lifted out, but not from names or comments', () => {
    const sql = "SELECT t1.a - 2, `b 3` FROM t1 WHERE c = -4 AND d IN ('it\\'s 5', x'0a', 6.5e1) /* trace='7' */";
    expect(splitLiterals(sql).literals).toEqual(['2', '-4', "'it\\'s 5'", "x'0a'", '6.5e1']);
  });

  it('are equal when they name one key', () => {
    expect(["'7'", "'It''s'", "X'0A'"].map(plainOf)).toEqual(['7', "'it\\'s'", '0x0a'].map(plainOf));
  });
});

describe('runs are one kind', () => {
  const loop = (...ids) => [
    bump('team', 1),
    ...ids.flatMap((id) => [`SELECT * FROM player WHERE id = ${id}`, bump('player', id)]),
  ];

  it('however often their loops go round, and however long their lists are', () => {
    const list = (...ids) => `DELETE FROM player WHERE id IN (${ids})`;
    const rows = (...ids) => `INSERT INTO badges (player_id) VALUES ${ids.map((id) => `(${id})`)}`;
    const { kinds } = folded([loop(1), loop(1, 2, 3), list(1), list(1, 2), rows(1, 2, 3), rows(1)]);
    expect(kinds.map(({ name, count, line }) => [name, count, line])).toEqual([
      ['update team, update player', 2, 1],
      ['delete player', 2, 11],
      ['insert badges', 2, 13],
    ]);
  });

  it('of which only a few short ones are kept, while the order of all is noted', () => {
    const many = Array.from({ length: 500 }, () => loop(1, 2, 3, 4, 5, 6));
    expect(folded(many).kinds[0].unsorted).toEqual([]);
    const [{ samples, unsorted, count }] = folded([...many, loop(1, 2, 3, 4, 6, 5)]).kinds;
    expect([count, unsorted.length]).toEqual([501, 1]);
    expect(samples.map(({ statements }) => statements.length)).toEqual([7, 7, 7, 7]);
  });
});
