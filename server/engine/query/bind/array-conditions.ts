import type { Expression } from '../../../sql/ast/index.js';
import { wantedMembers } from '../../values/index.js';
import type { Condition, Predicate } from '../plan/model.js';
import { fieldOf } from './binder.js';
import type { Names } from './names.js';
import { bindTerm, combine, shapeOf } from './terms.js';

/** For each function that a multi-valued index can serve, the arguments that may be the indexed array. */
const ARRAY_ARGUMENTS: Record<string, number[]> = { 'MEMBER OF': [1], JSON_CONTAINS: [0], JSON_OVERLAPS: [0, 1] };

/** A test of an indexed array, as the keys under which every row that passes it can be found. */
export function arrayPredicate({ name, args }: Expression & { kind: 'call' }, names: Names): Predicate | undefined {
  for (const at of args.length === 2 ? (ARRAY_ARGUMENTS[name] ?? []) : []) {
    const [array, other] = [args[at], args[1 - at]] as [Expression, Expression];
    const source = bindTerm(array, names).fields[0]?.source;
    const indexes = source?.origin.kind === 'table' ? source.origin.definition.indexes : [];
    const column = indexes.find(
      ({ members }) => members?.generated && shapeOf(members.generated.expression) === shapeOf(array),
    )?.members;
    const wanted = bindTerm(other, names);
    if (!source || !column || wanted.tables !== 0 || wanted.pauses || wanted.volatile || names.binder.resolve) continue;
    const given = { value: wanted.evaluate({ environment: names.binder.environment, rows: [] }), type: wanted.type };
    const values = wantedMembers(given, name === 'MEMBER OF' ? 'value' : 'document', column.type);
    const list = values?.map((value) => combine({ type: column.type, evaluate: () => value, constant: true }, []));
    if (list) return { kind: 'in', operand: fieldOf(source, column), list, negated: false };
  }
  return undefined;
}

/** One row can hold both 10 and 20, so of several tests joined by AND only the first says which keys to read. */
export function withOneArrayTest(conditions: Condition[]): Condition[] {
  const first = conditions.findIndex(testsArray);
  if (first < 0) return conditions;
  return conditions.map((condition, at) =>
    at > first && testsArray(condition) ? { ...condition, kind: 'other' } : condition,
  );
}

function testsArray(condition: Condition): boolean {
  if (condition.kind === 'and' || condition.kind === 'or') return condition.operands.some(testsArray);
  return condition.kind === 'in' && condition.operand.field?.column.hidden === 'member';
}
