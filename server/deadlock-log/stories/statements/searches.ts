/** WHERE clauses that lead a statement to the place where a member waits. */

import { comparatorOf, type Index, type IndexDefinition, type IndexRecord, type Value } from '../../../engine/index.js';
import { quoteName } from '../../../sql/index.js';
import type { Member } from '../incident.js';
import { agreeOn, keyCondition, literalOf, type MadeRow } from '../rows/made-row.js';
import type { World } from '../rows/world.js';

export type Values = readonly (Value | undefined)[];

/** A way to select rows. `values` are those of a row that it finds, or that is about to be inserted where it looks. */
export interface Search {
  where: string | undefined;
  values: Values;
  forced?: boolean;
  /** A range whose ends the log does not suggest. */
  arbitrary?: boolean;
  /** It looks for a number that AUTO_INCREMENT has yet to give out. */
  unissued?: boolean;
}

export class Searches {
  constructor(
    private readonly world: World,
    private readonly waiter: Member,
    private readonly index: IndexDefinition,
    private readonly records: Index | undefined,
  ) {}

  recordBelow(values: Values): IndexRecord | undefined {
    const index = this.records;
    return index?.before({
      key: index.keyOf(values.map((value) => value ?? null)).slice(0, this.index.parts.length),
      side: -1,
    });
  }

  /** Equality on the whole key, and on each shorter start of it. */
  byKey(values: Values): Search[] {
    const { parts } = this.index;
    return parts.flatMap((_, dropped) => {
      const where = keyCondition(parts.slice(0, parts.length - dropped), values);
      return where === undefined ? [] : [{ where, values }];
    });
  }

  /** A table with no primary key has its rows locked through another index. */
  byAnyColumn(values: Values): Search[] {
    if (this.waiter.table.clustered.visible) return [];
    return this.waiter.table.indexes.slice(1, 3).map(({ parts }) => ({ where: keyCondition(parts, values), values }));
  }

  /** A range over the records that the log lists as held. The last of them may be the one that ended the scan. */
  overHeldRecords(): Search[] {
    const records = this.waiter.behind?.records ?? [];
    const rows = this.inIndexOrder(records.flatMap((record) => this.world.rowOf(record) ?? []));
    const [first, last] = [rows[0]?.values, rows.at(-1)?.values];
    if (!first || records.length < 2) return [];
    const before = this.recordBelow(first)?.row;
    const ends = records.some(({ supremum }) => supremum) ? [undefined] : [rows.at(-2)?.values, last];
    const ranges = ends.flatMap((end) => [...this.between(first, end), ...this.between(before, end, '>')]);
    return ranges.map((range) => ({ ...range, arbitrary: false }));
  }

  private inIndexOrder(rows: MadeRow[]): MadeRow[] {
    const compare = (a: MadeRow, b: MadeRow): number =>
      this.index.parts
        .map(({ column: { type, position } }) =>
          comparatorOf(type)(a.values[position] ?? null, b.values[position] ?? null),
        )
        .find((order) => order !== 0) ?? 0;
    return rows.sort(compare);
  }

  /** Equal in the parts that the ends share, and a range in the next. An absent end is open. */
  between(low: Values | undefined, high: Values | undefined, from: '>=' | '>' = '>='): Search[] {
    const { parts } = this.index;
    const differing = low && high ? parts.findIndex((part) => !agreeOn([part], low, high)) : 0;
    const shared = differing < 0 ? parts.length - 1 : differing;
    const part = parts[shared];
    const values = high ?? low;
    if (!part || !values || (part.column.hidden && part.column.hidden !== 'invisible')) return [];
    const { column, descending } = part;
    const bound = (row: Values | undefined, operator: string): string[] => {
      const value = row?.[column.position] ?? null;
      const turned = descending ? operator.replace(/[<>]/, (sign) => (sign === '<' ? '>' : '<')) : operator;
      return value === null ? [] : [`${quoteName(column.name)} ${turned} ${literalOf(value, column)}`];
    };
    const terms = [
      ...(shared > 0 ? [keyCondition(parts.slice(0, shared), values)] : []),
      ...bound(low, from),
      ...bound(high, '<='),
    ];
    return terms.length > 0 && !terms.includes(undefined)
      ? [{ where: terms.join(' AND '), values, arbitrary: true }]
      : [];
  }
}
