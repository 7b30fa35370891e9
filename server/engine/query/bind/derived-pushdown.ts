import { convert, type Inputs, type Value } from '../../values/index.js';
import { conjunctionOf, sameDomain } from '../plan/equalities.js';
import {
  type Block,
  type BoundQuery,
  type Condition,
  type Field,
  isGrouped,
  type Predicate,
  type Source,
  setOf,
  type Term,
  type Test,
  tablesOf,
} from '../plan/model.js';
import { junction } from './conditions.js';

/**
 * Moves each condition on a materialised derived table alone into its query, where an index can serve it.
 * Returns the conditions that stay.
 */
export function pushIntoDerived(conditions: Condition[], sources: readonly Source[]): Condition[] {
  return conditions.filter((condition) => {
    const source = sources.find(({ bit }) => bit === condition.tables);
    if (source?.origin.kind !== 'derived' || source.nest) return true;
    const blocks = blocksOf(source.origin.query);
    if (
      condition.pauses ||
      condition.volatile ||
      condition.readsTriggerRow ||
      !blocks?.every((block) => clauseFor(block, condition))
    )
      return true;
    for (const block of blocks) {
      const translated = new Translation(source, block).condition(condition);
      if (clauseFor(block, condition) === 'having')
        block.having = block.having ? junction('and', [{ ...block.having, kind: 'other' }, translated]) : translated;
      else
        block.where = conjunctionOf(
          [...block.where.all, ...pushIntoDerived([translated], block.sources)],
          setOf(block.sources),
        );
    }
    return false;
  });
}

/** Undefined where leaving rows out early would change which others the query gives. */
function blocksOf(query: BoundQuery): Block[] | undefined {
  if (query.limit !== Infinity) return undefined;
  if (query.kind === 'block') return query.rollup ? undefined : [query];
  const [left, right] = [blocksOf(query.left), blocksOf(query.right)];
  return left && right && !query.operator && query.recursion.length === 0 ? [...left, ...right] : undefined;
}

function clauseFor(block: Block, { fields }: Condition): 'where' | 'having' | undefined {
  const items = fields.map(({ column }) => block.items[column.position] as Term);
  const isPartitionedBy = (item: Term): boolean =>
    block.windows?.functions.every(({ partition }) => partition.includes(item)) ?? true;
  if (items.some((item) => item.pauses || !isPartitionedBy(item))) return undefined;
  if (isGrouped(block) && !items.every((item) => block.group.includes(item))) return 'having';
  return items.some((item) => item.volatile) ? undefined : 'where';
}

/** Puts what a block selects in the place of the derived table's columns. */
class Translation {
  constructor(
    private readonly source: Source,
    private readonly block: Block,
  ) {}

  condition(condition: Condition): Condition {
    return { ...this.predicate(condition), ...this.reads(condition), holds: this.over(condition, condition.holds) };
  }

  private predicate(condition: Condition): Predicate {
    const term = (each: Term): Term => this.term(each);
    switch (condition.kind) {
      case 'and':
      case 'or':
        return { kind: condition.kind, operands: condition.operands.map((operand) => this.condition(operand)) };
      case 'compare':
        return { ...condition, left: term(condition.left), right: term(condition.right) };
      case 'null':
        return { ...condition, operand: term(condition.operand) };
      case 'between':
        return { ...condition, operand: term(condition.operand), low: term(condition.low), high: term(condition.high) };
      case 'in':
        return { ...condition, operand: term(condition.operand), list: condition.list.map(term) };
      case 'like':
        return { ...condition, operand: term(condition.operand), pattern: term(condition.pattern) };
      default:
        return { kind: 'other' };
    }
  }

  private term(term: Term): Term {
    if (term.tables === 0) return term;
    const item = term.field && this.itemFor(term.field);
    if (item && sameDomain(item.type, term.type)) return item;
    return { type: term.type, ...this.reads(term), evaluate: this.over(term, term.evaluate) };
  }

  private itemFor({ column }: Field): Term {
    return this.block.items[column.position] as Term;
  }

  private reads({ fields }: Term | Test): Omit<Test, 'holds'> {
    const items = fields.map((field) => this.itemFor(field));
    const read = [...new Set(items.flatMap((item) => item.fields))];
    return { tables: tablesOf(read), fields: read, pauses: false, volatile: false, viewFields: undefined };
  }

  /** Computes on the row that the derived table would get. */
  private over<Result>({ fields }: Term | Test, compute: (inputs: Inputs) => Result): (inputs: Inputs) => Result {
    return (inputs) => {
      const row: Value[] = [];
      for (const field of fields) {
        const item = this.itemFor(field);
        row[field.column.position] = convert(item.evaluate(inputs), item.type, field.type);
      }
      const rows: Inputs['rows'] = [];
      rows[this.source.slot] = row;
      return compute({ ...inputs, rows });
    };
  }
}
