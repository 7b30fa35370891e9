import { canUseIndex } from '../../values/index.js';
import { type Condition, type TableSet, type Term, within } from './model.js';
import type { Planning, Step, StoredTable } from './plan.js';
import { chooseRanges } from './range-choice.js';

/** A join on an inequality or an OR has no lookup, but an index may still serve it once the earlier row is known. */
export function needsRangesForEachRow({ access, candidate }: Step, earlier: TableSet, outside: TableSet): boolean {
  const { stored, source, filter, ranges } = candidate;
  if (access.kind !== 'scan' || !stored || earlier === 0 || ranges.length > 0) return false;
  const isIndexed = ({ field }: Term): boolean =>
    field?.source === source && stored.usable.join.some((index) => index.parts[0]?.column === field.column);
  const serves = (column: Term, value: Term): boolean =>
    isIndexed(column) && within(value.tables, earlier | outside) && canUseIndex(column.type, value.type);
  const bounds = (condition: Condition): boolean => {
    switch (condition.kind) {
      case 'and':
        return condition.operands.some(bounds);
      case 'or':
        return condition.operands.every(bounds);
      case 'compare':
        return serves(condition.left, condition.right) || serves(condition.right, condition.left);
      case 'between':
        return [condition.low, condition.high].some(
          (end) => serves(condition.operand, end) || serves(end, condition.operand),
        );
      case 'in':
        return condition.list.every((item) => serves(condition.operand, item));
      default:
        return false;
    }
  };
  return filter.rest.some((condition) => condition.tables & earlier && bounds(condition));
}

/** The step for the rows of `read` that are in the inputs now. Undefined if no row can match them. */
export function replan(planning: Planning, step: Step, stored: StoredTable, read: TableSet): Step | undefined {
  const request = { indexes: stored.usable.join, limit: Infinity };
  const { best, impossible } = chooseRanges({ ...planning, known: read }, step.candidate, stored, request);
  return impossible
    ? undefined
    : { ...step, access: best ?? { kind: 'scan', index: stored.table.definition.clustered } };
}
