import type { Dialect } from '../../../dialect/index.js';
import type { Column } from '../../catalog/schema.js';
import { rowsPerKey } from './costs.js';
import { classOf } from './equalities.js';
import { type Condition, type Field, type TableSet, type Term, within } from './model.js';
import type { Candidate, Planning } from './plan.js';

/** The optimizer's guesses, for want of statistics. */
const EQUAL = 0.1;
export const UNEQUAL = 0.3333;
export const BETWEEN = 0.1111;
const MOST_IN_A_LIST = 0.5;
/** No step is expected to give fewer rows than this, or the tables after it would look free. */
const FEWEST_ROWS = 0.05;

/**
 * The share of `fetched` rows expected to pass the conditions that can be tested once `available` are read, leaving
 * out the columns that the access itself tests.
 */
export function filteredShare(
  { dialect }: Planning,
  candidate: Candidate,
  available: TableSet,
  searched: readonly Column[],
  fetched: number,
): number {
  const { rows, where: filter, source } = candidate;
  if (fetched < 1) return 1;
  const counted = new Set(searched);
  let share = 1;
  for (const range of candidate.ranges) {
    const columns = range.index.fields.slice(0, range.partCount).map((part) => part.column);
    if (columns.some((column) => counted.has(column))) continue;
    for (const column of columns) counted.add(column);
    share *= Math.min(1, range.rows / rows);
  }
  const guesser = new Guesser(candidate, available, counted);
  for (const { fields, constant } of filter.classes) {
    if (!constant && !fields.some((field) => within(field.tables, available))) continue;
    for (const field of fields)
      if (field.source === source && !counted.has(field.column))
        share *= shareOfOneKey(dialect, candidate, field) ?? guesser.equality(field);
  }
  for (const condition of filter.rest) share *= guesser.share(condition);
  return Math.max(share, 1 / rows, FEWEST_ROWS / fetched);
}

class Guesser {
  constructor(
    private readonly candidate: Candidate,
    private readonly available: TableSet,
    private readonly counted: ReadonlySet<Column>,
  ) {}

  equality({ type }: Field): number {
    return this.atLeastOneRow(type.kind === 'enum' ? 1 / type.members.length : EQUAL);
  }

  share(condition: Condition): number {
    switch (condition.kind) {
      case 'and':
        return condition.operands.reduce((share, operand) => share * this.share(operand), 1);
      case 'or':
        return 1 - condition.operands.reduce((missed, operand) => missed * (1 - this.share(operand)), 1);
      case 'compare': {
        const field =
          this.subject(condition.left, [condition.right]) ?? this.subject(condition.right, [condition.left]);
        if (!field) return 1;
        if (condition.operator === '<>') return 1 - this.equality(field);
        return condition.operator === '=' || condition.operator === '<=>'
          ? this.equality(field)
          : this.atLeastOneRow(UNEQUAL);
      }
      case 'null':
        return this.guess(condition, [], this.atLeastOneRow(EQUAL));
      case 'between':
        return this.guess(condition, [condition.low, condition.high], this.atLeastOneRow(BETWEEN));
      case 'in':
        return this.guess(
          condition,
          condition.list,
          Math.min(MOST_IN_A_LIST, condition.list.length * this.atLeastOneRow(EQUAL)),
        );
      case 'like':
        return this.guess(condition, [condition.pattern], this.atLeastOneRow(BETWEEN));
      default:
        return 1;
    }
  }

  private guess({ operand, negated }: { operand: Term; negated?: boolean }, others: Term[], share: number): number {
    if (!this.subject(operand, others)) return 1;
    return negated ? 1 - share : share;
  }

  private atLeastOneRow(share: number): number {
    return Math.max(share, 1 / this.candidate.rows);
  }

  private subject({ field }: Term, others: Term[]): Field | undefined {
    if (field?.source !== this.candidate.source || this.counted.has(field.column)) return undefined;
    const isAvailable = (term: Term): boolean =>
      within(term.tables, this.available) ||
      (classOf(this.candidate.where, term.field)?.fields.some((equal) => within(equal.tables, this.available)) ??
        false);
    return others.every(isAvailable) ? field : undefined;
  }
}

/** An index that begins with the column knows how many rows share a value. */
function shareOfOneKey(dialect: Dialect, { stored, rows }: Candidate, { column }: Field): number | undefined {
  const index = stored?.table.definition.indexes.find(({ parts, visible }) => visible && parts[0]?.column === column);
  return stored && index && Math.min(1, rowsPerKey(dialect, stored.statistics, index, 1) / rows);
}
