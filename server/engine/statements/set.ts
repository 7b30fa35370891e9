import { ER } from '../../base/server-errors.js';
import type { ControlStatement, Expression, SetItem, VariableScope } from '../../sql/ast/index.js';
import { SqlError, Unmodelled } from '../errors.js';
import { prepareExpressions } from '../query/index.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Session } from '../sessions/session.js';
import {
  ISOLATION,
  initialVariables,
  isolationOf,
  isolationValue,
  isReadOnlyVariable,
  READ_ONLY,
  storedName,
  storedValue,
} from '../sessions/variables.js';
import type { Outcome } from '../trace/trace.js';
import { displayText, evaluateConstant, type TypedValue } from '../values/index.js';
import { DONE } from './outcomes.js';
import { setSessionValue } from './session-values.js';
import { commit } from './transaction-control.js';

export function* setVariables({ items }: ControlStatement & { kind: 'set' }, frame: StatementFrame): Running<Outcome> {
  for (const item of items) {
    if (item.kind === 'user')
      frame.environment.userVariables.set(item.name.toLowerCase(), yield* evaluate(item.value, frame));
    else if (item.kind === 'system') yield* setSystemVariable(item, frame);
  }
  return DONE;
}

export function setTransaction(
  { scope, isolation, readOnly }: ControlStatement & { kind: 'set-transaction' },
  { session }: StatementFrame,
): Outcome {
  if (isolation) assign(session, ISOLATION, isolationValue(isolation), scope);
  if (readOnly !== undefined) assign(session, READ_ONLY, readOnly ? 'ON' : 'OFF', scope);
  return DONE;
}

export function* evaluateAll(
  { expressions }: ControlStatement & { kind: 'do' },
  frame: StatementFrame,
): Running<Outcome> {
  for (const expression of expressions) yield* evaluate(expression, frame);
  return DONE;
}

export function* evaluate(expression: Expression, frame: StatementFrame): Running<TypedValue> {
  const { environment } = frame;
  if (expression.kind === 'literal') return evaluateConstant(expression, environment);
  const formulas = yield* prepareExpressions([expression], frame, { changesData: false });
  const formula = formulas[0] as (typeof formulas)[number];
  return { value: yield* formula.evaluate({ environment, rows: [] }), type: formula.type };
}

function* setSystemVariable(
  { name: written, scope, value }: SetItem & { kind: 'system' },
  frame: StatementFrame,
): Running<void> {
  const { session, dialect, instance } = frame;
  const name = storedName(written, dialect);
  if (isReadOnlyVariable(name))
    throw new SqlError(ER.INCORRECT_GLOBAL_LOCAL_VAR, `Variable '${name}' is a read only variable`);
  let text = (scope === 'global' ? initialVariables(dialect) : instance.globals).get(name) ?? '';
  const given = value.kind === 'default' ? undefined : yield* evaluate(value, frame);
  if (scope !== 'global' && setSessionValue(name, given, session)) return;
  if (given) text = storedValue(name, displayText(given.value, given.type) ?? 'NULL');
  if (name === 'time_zone') checkTimeZone(text, frame);
  if (name === 'autocommit' && scope !== 'global' && text === 'ON' && !session.isOn(name)) yield* commit(frame);
  assign(session, name, text, scope);
}

/** TIMESTAMP values are kept in UTC and never converted, which can bear on a lock only where one is part of a key. */
function checkTimeZone(zone: string, { database }: StatementFrame): void {
  if (/^(SYSTEM|UTC|GMT|[+-]0?0:00)$/i.test(zone)) return;
  const isKeyed = database
    .definitions()
    .some(({ indexes }) => indexes.some(({ parts }) => parts.some(({ column }) => column.type.kind === 'timestamp')));
  if (isKeyed) throw new Unmodelled(`time_zone = ${zone} together with an index on a TIMESTAMP`);
}

function assign(session: Session, name: string, value: string, scope: VariableScope): void {
  const { instance } = session;
  const characteristic = name === ISOLATION || name === READ_ONLY;
  if (scope === 'global') instance.globals = new Map(instance.globals).set(name, value);
  else if (scope === 'next' && characteristic) {
    if (session.transaction)
      throw new SqlError(
        ER.CANT_CHANGE_TX_CHARACTERISTICS,
        "Transaction characteristics can't be changed while a transaction is in progress",
      );
    session.next = {
      ...session.next,
      ...(name === ISOLATION ? { isolation: isolationOf(value) } : { readOnly: value === 'ON' }),
    };
  } else {
    session.variables = new Map(session.variables).set(name, value);
    if (characteristic) session.next = { ...session.next, [name === ISOLATION ? 'isolation' : 'readOnly']: undefined };
  }
}
