import { ER } from '../../base/server-errors.js';
import type { ProgramStatement } from '../../sql/ast/index.js';
import { SqlError } from '../errors.js';
import type { Running } from '../running.js';
import { type Condition, RaisedError } from '../sessions/conditions.js';
import type { StatementFrame } from '../sessions/frame.js';
import { systemText } from '../sessions/system-text.js';
import { DONE } from '../statements/outcomes.js';
import { evaluate } from '../statements/set.js';
import type { Outcome } from '../trace/trace.js';
import { assignTo, BIGINT, displayText } from '../values/index.js';

type Of<Kind> = ProgramStatement & { kind: Kind };

const LARGEST_ERROR_NUMBER = 65535;

export function* signal({ again, state, items }: Of<'signal'>, frame: StatementFrame): Running<Outcome> {
  const { handled } = frame.session;
  if (again && !handled) throw new SqlError(ER.RESIGNAL_WITHOUT_ACTIVE_HANDLER, 'RESIGNAL when handler not active');
  let condition = state === undefined ? (handled as Condition) : conditionWithState(state);
  if (again && handled && state) condition = { ...condition, message: handled.message, earlier: handled };
  for (const { item, value } of items) {
    const given = yield* evaluate(value, frame);
    const text = displayText(given.value, given.type);
    const code = Number(text);
    if (text === null || (item === 'MYSQL_ERRNO' && !(code >= 1 && code <= LARGEST_ERROR_NUMBER)))
      throw new SqlError(ER.WRONG_VALUE_FOR_VAR, `Variable '${item}' can't be set to the value of '${text ?? 'NULL'}'`);
    if (item === 'MYSQL_ERRNO') condition = { ...condition, code };
    else if (item === 'MESSAGE_TEXT') condition = { ...condition, message: text };
    else condition = { ...condition, items: { ...condition.items, [item]: text } };
  }
  if (condition.isError) throw new RaisedError(condition);
  frame.session.condition = condition;
  return DONE;
}

function conditionWithState(state: string): Condition {
  const unhandled = (code: number, kind: string): Condition => ({
    code,
    state,
    message: `Unhandled user-defined ${kind} condition`,
    isError: kind !== 'warning',
  });
  if (state.startsWith('01')) return unhandled(ER.SIGNAL_WARN, 'warning');
  return state.startsWith('02')
    ? unhandled(ER.SIGNAL_NOT_FOUND, 'not found')
    : unhandled(ER.SIGNAL_EXCEPTION, 'exception');
}

function stackOf(condition: Condition | undefined): Condition[] {
  return condition ? [...stackOf(condition.earlier), condition] : [];
}

export function* getDiagnostics(
  { stacked, condition: number, items }: Of<'get-diagnostics'>,
  frame: StatementFrame,
): Running<Outcome> {
  const { session, environment, dialect } = frame;
  if (stacked && !session.handled)
    throw new SqlError(ER.GET_STACKED_DA_WITHOUT_ACTIVE_HANDLER, 'GET STACKED DIAGNOSTICS when handler not active');
  const conditions = stackOf(stacked ? session.handled : session.condition);
  const wanted = number && (yield* evaluate(number, frame));
  const condition = wanted && conditions[Number(displayText(wanted.value, wanted.type)) - 1];
  if (number && !condition) return DONE;
  const known: Record<string, number | string | undefined> = {
    ...condition?.items,
    NUMBER: conditions.length,
    ROW_COUNT: environment.rowCount,
    MYSQL_ERRNO: condition?.code,
    MESSAGE_TEXT: condition?.message,
    RETURNED_SQLSTATE: condition?.state,
  };
  for (const { target, item } of items) {
    const value = known[item] ?? '';
    assignTo(target, { value, type: typeof value === 'number' ? BIGINT : systemText(dialect) }, environment);
  }
  return DONE;
}
