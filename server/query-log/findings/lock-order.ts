import { unique, uniqueBy } from '../../advice/wording/words.js';
import type { KindModel } from '../application.js';

export interface LockOrder {
  /** The order in which most kinds lock the rows of these tables. */
  tables: string[];
  /** Each locks `takes` before `before`, against that order, at this line of the log. */
  breakers: { name: string; line: number; takes: string; before: string }[];
}

/** Only exclusive locks on rows that exist count: a new row is in nobody's way. */
export function lockOrderOf(kinds: KindModel[]): LockOrder {
  const precedences = kinds.flatMap(({ kind, variants: [variant] }) => {
    const claims = variant?.rehearsal.claims.filter(({ use, row }) => use === 'exclusive' && row) ?? [];
    const firsts = uniqueBy(claims, ({ table }) => table);
    return firsts.flatMap(({ table, step }, at) =>
      firsts.slice(at + 1).map((later) => ({
        name: kind.name,
        line: variant?.pattern.steps[step]?.logged.line ?? kind.line,
        takes: table.name,
        before: later.table.name,
      })),
    );
  });
  const tables: string[] = [];
  const left = new Set(unique(precedences.flatMap(({ takes, before }) => [takes, before])));
  while (left.size > 0) {
    // Next comes a table that no kind locks later than another, or else the one that most kinds lock early.
    const scores = new Map([...left].map((table) => [table, { against: 0, suits: 0 }]));
    for (const { takes, before } of precedences) {
      const [early, late] = [scores.get(takes), scores.get(before)];
      if (!early || !late) continue;
      early.suits++;
      late.against++;
    }
    const ranked = [...scores].sort(
      ([, a], [, b]) => Math.sign(a.against) - Math.sign(b.against) || b.suits - b.against - (a.suits - a.against),
    );
    const next = ranked[0]?.[0] as string;
    tables.push(next);
    left.delete(next);
  }
  const breaking = precedences.filter(({ takes, before }) => tables.indexOf(takes) > tables.indexOf(before));
  return { tables, breakers: uniqueBy(breaking, ({ name }) => name) };
}
