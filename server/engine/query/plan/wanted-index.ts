import type { Column } from '../../catalog/schema.js';
import { canUseIndex } from '../../values/index.js';
import type { Block, Condition, Source, Term } from './model.js';
import type { Candidate, StoredTable } from './plan.js';

export function operandsOf(condition: Condition): Term[] {
  switch (condition.kind) {
    case 'compare':
      return [condition.left, condition.right];
    case 'between':
      return [condition.operand, condition.low, condition.high];
    case 'in':
      return [condition.operand, ...condition.list];
    case 'like':
      return [condition.operand, condition.pattern];
    default:
      return condition.kind === 'null' ? [condition.operand] : [];
  }
}

function testedColumns(conditions: readonly Condition[], source: Source): { column: Column; isEquality: boolean }[] {
  return conditions.flatMap((condition) => {
    const [own, ...others] = operandsOf(condition).toSorted(
      (a, b) => (b.tables & source.bit) - (a.tables & source.bit),
    );
    if (
      own?.field?.source !== source ||
      own.type.large ||
      others.some(({ tables, type }) => tables & source.bit || !canUseIndex(own.type, type))
    )
      return [];
    if (condition.kind === 'like' && /^string [%_]/.test(condition.pattern.literal ?? '')) return [];
    const isEquality =
      condition.kind === 'compare'
        ? ['=', '<=>'].includes(condition.operator)
        : condition.kind === 'null' && !condition.negated;
    return [{ column: own.field.column, isEquality }];
  });
}

/** The columns that a new index could be searched by: those tested for equality, then one tested for a range. */
export function searchableColumns(conditions: readonly Condition[], source: Source): Column[] {
  const tested = testedColumns(conditions, source);
  const ordered = [
    ...tested.filter(({ isEquality }) => isEquality),
    ...tested.filter(({ isEquality }) => !isEquality).slice(0, 1),
  ];
  return [...new Set(ordered.map(({ column }) => column))];
}

/** With a LIMIT, the index must give the order too: the columns tested for equality, then those of ORDER BY. */
export function idealColumns({ order, limit }: Block, { filter, source }: Candidate, { table }: StoredTable): string[] {
  const sorted = limit === Infinity ? [] : order;
  const byColumns = sorted.flatMap(({ term: { field }, descending }) =>
    field?.source === source && !field.type.large && descending === sorted[0]?.descending ? field.column : [],
  );
  if (byColumns.length < sorted.length) return [];
  const fixed = testedColumns(filter.all, source).flatMap(({ column, isEquality }) => (isEquality ? column : []));
  const columns = sorted.length > 0 ? [...new Set([...fixed, ...byColumns])] : searchableColumns(filter.all, source);
  const exists = table.definition.indexes.some(({ fields }) =>
    columns.every((column, at) => fields[at]?.column === column),
  );
  return exists ? [] : columns.map(({ name }) => name);
}
