import { ER } from '../../../base/server-errors.js';
import type { Aggregate, Expression } from '../../../sql/ast/index.js';
import type { Column } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import {
  aggregator,
  type Compiled,
  compile,
  type Inputs,
  implicitDefault,
  isDeterministic,
  storeValue,
  type Value,
} from '../../values/index.js';
import { type Field, type Term, tablesOf } from '../plan/model.js';
import { bindCallable } from './bind-call.js';
import { bindSubquery } from './bind-subquery.js';
import { bindWindow } from './bind-window.js';
import { findName, type Names, resolveName } from './names.js';

/** They differ from row to row. NOW() and its like hold still for a whole statement. */
const VOLATILE_CALLS = new Set(['RAND', 'UUID', 'UUID_SHORT', 'SYSDATE', 'SLEEP', 'RANDOM_BYTES']);

export function combine(compiled: Compiled, parts: readonly Term[], volatile = false): Term {
  return {
    type: compiled.type,
    evaluate: (inputs) => compiled.evaluate(inputs),
    constant: compiled.constant,
    tables: tablesOf(parts),
    fields: [...new Set(parts.flatMap((part) => part.fields))],
    pauses: parts.some((part) => part.pauses),
    volatile: volatile || parts.some((part) => part.volatile),
  };
}

export function bindTerm(expression: Expression, names: Names): Term {
  const direct = resolve(expression, names);
  if (direct) return direct;
  const { binder } = names;
  const parts: Term[] = [];
  let volatile = false;
  const compiled = compile(expression, {
    environment: binder.environment,
    resolve(node) {
      if (dependsOnSession(node)) binder.reusable = false;
      volatile ||= node.kind === 'assign-variable' || (node.kind === 'call' && VOLATILE_CALLS.has(node.name));
      const part = resolve(node, names);
      if (part) parts.push(part);
      return part;
    },
  });
  const term = combine(compiled, parts, volatile);
  if (expression.kind === 'literal') term.literal = `${expression.type} ${expression.text}`;
  return term;
}

function dependsOnSession(node: Expression): boolean {
  if (node.kind === 'call') return !isDeterministic(node.name);
  return (
    node.kind === 'placeholder' ||
    node.kind === 'program-variable' ||
    node.kind === 'user-variable' ||
    node.kind === 'system-variable' ||
    node.kind === 'assign-variable'
  );
}

function resolve(node: Expression, names: Names): Term | undefined {
  switch (node.kind) {
    case 'column':
      return findName(node, names) ?? fromCaller(node, names) ?? resolveName(node, names);
    case 'aggregate':
      return once(node, names, () => bindAggregate(node, names));
    case 'subquery':
    case 'exists':
    case 'quantified':
      return once(node, names, () => bindSubquery(node, names));
    case 'window':
      return once(node, names, () => bindWindow(node, names));
    case 'call':
      return once(node, names, () => bindCallable(node, names));
    case 'default': {
      const field = node.column && findName(node.column, names)?.field;
      return field ? defaultOf(field.column, names) : fromCaller(node, names);
    }
    case 'inserted-value':
      return fromCaller(node, names);
    default:
      return undefined;
  }
}

function once(node: Expression, { gathered }: Names, bind: () => Term | undefined): Term | undefined {
  const term = gathered.bound.get(node) ?? bind();
  if (term) gathered.bound.set(node, term);
  return term;
}

/** The caller's own columns are read from the caller's inputs, and are constant for one evaluation. */
function fromCaller(node: Expression, { binder }: Names): Term | undefined {
  const compiled = binder.resolve?.(node);
  return (
    compiled && combine({ type: compiled.type, evaluate: (inputs) => compiled.evaluate(inputs.outer ?? inputs) }, [])
  );
}

function bindAggregate(node: Aggregate, names: Names): Term {
  if (!names.allowsAggregates) throw new SqlError(ER.INVALID_GROUP_FUNC_USE, 'Invalid use of group function');
  const inside = { ...names, allowsAggregates: false, selected: names.selected && { ...names.selected, first: false } };
  const args = [...node.args, ...(node.orderBy ?? []).map((term) => term.expression)].map((arg) =>
    bindTerm(arg, inside),
  );
  const { type, start } = aggregator(
    node,
    args.map((arg) => arg.type),
  );
  const { aggregates, aggregateSlot } = names.gathered;
  const position = aggregates.push({ name: node.name, distinct: node.distinct, args, type, start }) - 1;
  return combine({ type, evaluate: (inputs) => inputs.rows[aggregateSlot]?.[position] ?? null }, args, true);
}

export function defaultOf(column: Column, names: Names): Term {
  const given = column.default && bindTerm(column.default, names);
  const evaluate = (inputs: Inputs): Value => {
    if (given) return storeValue(given.evaluate(inputs), given.type, column, { strict: false, row: 1 });
    if (column.nullable) return null;
    if (inputs.environment.strict && !column.autoIncrement)
      throw new SqlError(ER.NO_DEFAULT_FOR_FIELD, `Field '${column.name}' doesn't have a default value`);
    return implicitDefault(column.type);
  };
  return combine({ type: column.type, evaluate }, given ? [given] : []);
}

/** Equal for two expressions that differ only in how their columns are qualified or capitalised. */
export function shapeOf(expression: Expression): string {
  return JSON.stringify(expression, (_, node) => (node?.kind === 'column' ? `\`${node.name.toLowerCase()}` : node));
}

/** Like `bindTerm`, but an expression that an indexed generated column holds is read as that column. */
export function bindOperand(expression: Expression, names: Names): Term {
  const term = bindTerm(expression, names);
  const source = term.fields[0]?.source;
  if (term.field || source?.bit !== term.tables || source.origin.kind !== 'table') return term;
  const { indexes } = source.origin.definition;
  const holds = ({ column }: Field): boolean =>
    column.generated !== undefined &&
    indexes.some((index) => index.parts.some((part) => part.column === column)) &&
    shapeOf(column.generated.expression) === shapeOf(expression);
  return source.fields.find(holds) ?? term;
}
