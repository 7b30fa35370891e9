import type { Column } from '../../engine/index.js';
import type { Access } from '../kinds/shape.js';
import { holds } from '../rows/stored-rows.js';
import { coversUniqueKey, type Field, isIndexed } from '../schema.js';
import type { Evidence, Key, PatternStep, Source } from './model.js';

/**
 * A log has no results, so a literal is taken to be one wherever an earlier statement could have returned it and the
 * stored rows do not say otherwise. Taking a result for a constant invents deadlocks; the opposite only narrows the search.
 */
export class Sources {
  /** How many rows of each earlier access have been accounted for, by column. */
  private readonly used = new Map<string, number>();

  constructor(
    private readonly steps: PatternStep[],
    private readonly evidence: Evidence,
    private readonly domainOf: (field: Field) => string,
  ) {}

  /** For a key that the step at `at` is the first to use. */
  sourceOf(key: Key, at: number, user: Access): Source | undefined {
    for (let step = 0; step < at; step++) {
      const source = this.generated(key, step);
      if (source) return source;
    }
    for (let step = at - 1; step >= 0; step--) {
      const source = this.read(key, step, user);
      if (source) return source;
    }
    return undefined;
  }

  private generated(key: Key, step: number): Source | undefined {
    const { shape, literals } = this.steps[step] as PatternStep;
    const { statement } = shape;
    const mayUpdate = statement.kind === 'insert' && statement.onDuplicate;
    const inserts = shape.accesses.filter(({ role }) => role === 'insert' || (role === 'upsert' && !mayUpdate));
    const row = this.used.get(`${step}`) ?? 0;
    const access = inserts[row];
    const column = access?.table.columns.find(({ autoIncrement }) => autoIncrement);
    if (!access || !column || access.keys.has(column)) return undefined;
    const { table } = access;
    if (this.domainOf({ table, column }) !== key.domain) return undefined;
    // A dump that was taken after the log has the new row too. Any other row of that id is an older one.
    const [stored] = this.evidence.rows.matching(table, [[column, key.logged]]);
    const telling = [...access.keys].filter(([other]) => isIndexed({ table, column: other }));
    if (
      stored &&
      !(telling.length > 0 && telling.every(([other, slot]) => holds(stored, other, literals[slot] as string)))
    ) {
      return undefined;
    }
    this.used.set(`${step}`, row + 1);
    return { kind: 'generated', step, row, field: { table, column } };
  }

  private read(key: Key, step: number, user: Access): Source | undefined {
    const { shape } = this.steps[step] as PatternStep;
    for (const [place, access] of shape.accesses.entries()) {
      const { table } = access;
      for (const [column, heading] of access.returned) {
        if (access.keys.has(column) || this.domainOf({ table, column }) !== key.domain) continue;
        const id = `${step} ${access.listed ? 'list' : place} ${column.name}`;
        const row = this.used.get(id) ?? 0;
        if (row >= this.mostRows(step, access) || !this.couldReturn(step, access, column, key, user)) continue;
        this.used.set(id, row + 1);
        return { kind: 'read', step, row, field: { table, column }, heading, sorted: false };
      }
    }
    return undefined;
  }

  private mostRows(step: number, access: Access): number {
    const { shape, literals } = this.steps[step] as PatternStep;
    if (access.listed) return shape.accesses.length;
    if (coversUniqueKey(access.table, (column) => access.keys.has(column))) return 1;
    if (shape.limit !== undefined) return Number(literals[shape.limit]);
    // From a list of everything, it is the caller who picks.
    const { statement } = shape;
    return statement.kind === 'select' && statement.query.kind === 'block' && statement.query.where ? Infinity : 0;
  }

  private couldReturn(step: number, access: Access, column: Column, key: Key, user: Access): boolean {
    const { rows } = this.evidence;
    const { table } = access;
    const { literals, keys } = this.steps[step] as PatternStep;
    // What is not a key, such as a state, may have changed since the dump.
    const pins = [...access.keys].flatMap(([pinned, slot]) =>
      keys[slot] ? [[pinned, literals[slot] as string] as const] : [],
    );
    const found = rows.matching(table, pins);
    if (found.some((row) => holds(row, column, key.logged))) return true;
    const isOneRow = coversUniqueKey(table, (one) => access.keys.has(one));
    const isNewRow =
      coversUniqueKey(table, (one) => one === column) && rows.matching(table, [[column, key.logged]]).length === 0;
    if (found.length > 0 && (isOneRow || !isNewRow)) return false;
    if (user.table !== table) return true;
    // A new row's own key, or a column that is set, holds what the table did not have.
    if (user.role === 'insert' || user.role === 'upsert') return key.domain !== `${table.name}.${column.name}`;
    return !user.stored.has(column) || savesAll(user);
  }
}

/** Some ORMs write back every column, changed or not. */
export function savesAll({ table, stored }: Access): boolean {
  const required = table.columns.filter(({ nullable, hidden, generated }) => !nullable && !hidden && !generated);
  return stored.size > 1 && stored.size >= required.length - table.clustered.parts.length;
}
