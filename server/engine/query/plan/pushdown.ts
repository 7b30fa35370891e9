import type { Inputs } from '../../values/index.js';
import type { Check } from './checks.js';
import { hintCovers, holdsColumn } from './indexes.js';
import type { Condition, Field } from './model.js';
import type { Planning, Step, StoredTable } from './plan.js';

type Holds = (inputs: Inputs) => boolean;

/** What of a step's checks InnoDB tests on a secondary index's record, before it looks up and locks the row. */
export function pushedCondition(
  { statement }: Planning,
  step: Step,
  stored: StoredTable,
  checks: readonly Check[],
): Holds | undefined {
  const { access, candidate } = step;
  const { source } = candidate;
  if (statement === 'multi-table-update' || statement === 'multi-table-delete') return undefined;
  if (access.kind !== 'lookup' && access.kind !== 'range') return undefined;
  const { index } = access;
  if (index.clustered || stored.covering.includes(index) || hintCovers(source, 'NO_ICP', index)) return undefined;
  if (access.kind === 'lookup' && step.order?.backward) return undefined;
  if (index.parts.some(({ column }) => column.generated?.stored === false)) return undefined;
  const isSearched = ({ pair }: Check): boolean =>
    access.kind === 'lookup' && access.parts.some(({ field }) => field === pair?.[0]);
  const isHeld = (field: Field): boolean => field.source !== source || holdsColumn(index, field.column);
  return every(checks.filter((check) => !isSearched(check)).map((check) => testablePart(check, isHeld)));
}

function every(parts: (Holds | undefined)[]): Holds | undefined {
  const tests = parts.filter((part) => part !== undefined);
  return tests.length === 0 ? undefined : (inputs) => tests.every((test) => test(inputs));
}

/** The strongest condition that the check implies and that needs only the fields at hand. */
function testablePart(check: Check | Condition, isHeld: (field: Field) => boolean): Holds | undefined {
  if (!check.pauses && !check.volatile && check.fields.every(isHeld)) return check.holds;
  if (!('kind' in check) || (check.kind !== 'and' && check.kind !== 'or')) return undefined;
  const parts = check.operands.map((operand) => testablePart(operand, isHeld));
  if (check.kind === 'and') return every(parts);
  return parts.includes(undefined) ? undefined : (inputs) => parts.some((part) => part?.(inputs));
}
