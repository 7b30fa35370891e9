import { ER } from '../../../base/server-errors.js';
import type { ConditionValue, ProgramStatement } from '../../ast/index.js';
import { readExpression } from '../expression/expressions.js';
import { invalid } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { readTarget } from './variables.js';

const SIGNAL_ITEMS = `CLASS_ORIGIN SUBCLASS_ORIGIN MESSAGE_TEXT MYSQL_ERRNO CONSTRAINT_CATALOG CONSTRAINT_SCHEMA
  CONSTRAINT_NAME CATALOG_NAME SCHEMA_NAME TABLE_NAME COLUMN_NAME CURSOR_NAME`.split(/\s+/);

function readState(reader: TokenReader): ConditionValue {
  reader.expect('SQLSTATE');
  reader.accept('VALUE');
  const { start } = reader.token;
  const state = reader.string();
  if (!/^(?!00)[\dA-Z]{5}$/.test(state)) throw invalid(ER.SP_BAD_SQLSTATE, `Bad SQLSTATE: '${state}'`, start);
  return { kind: 'state', state };
}

function readNamedCondition(reader: TokenReader): ConditionValue {
  const { start } = reader.token;
  const name = reader.name();
  const condition = reader.program?.find('condition', name);
  if (!condition) throw invalid(ER.SP_COND_MISMATCH, `Undefined CONDITION: ${name}`, start);
  return condition;
}

/** What DECLARE ... CONDITION gives a name to. */
export function readCodeOrState(reader: TokenReader): ConditionValue {
  return reader.token.kind === 'integer' ? { kind: 'code', code: Number(reader.digits()) } : readState(reader);
}

export function readHandledCondition(reader: TokenReader): ConditionValue {
  if (reader.accept('SQLWARNING')) return { kind: 'warning' };
  if (reader.accept('SQLEXCEPTION')) return { kind: 'exception' };
  if (reader.accept('NOT', 'FOUND')) return { kind: 'not-found' };
  return reader.atName() ? readNamedCondition(reader) : readCodeOrState(reader);
}

export function readSignal(reader: TokenReader): ProgramStatement {
  const again = reader.take().keyword === 'RESIGNAL';
  const state = again && (reader.atEnd() || reader.at('SET')) ? undefined : readSignalledState(reader);
  const seen = new Set<string>();
  const readItem = () => {
    const { start } = reader.token;
    const item = reader.expectAny(...SIGNAL_ITEMS);
    if (seen.has(item)) throw invalid(ER.DUP_SIGNAL_SET, `Duplicate condition information item '${item}'`, start);
    seen.add(item);
    reader.expect('=');
    return { item, value: readExpression(reader) };
  };
  return { kind: 'signal', again, state, items: reader.accept('SET') ? reader.list(readItem) : [] };
}

function readSignalledState(reader: TokenReader): string {
  const { start } = reader.token;
  const condition = reader.at('SQLSTATE') ? readState(reader) : readNamedCondition(reader);
  if (condition.kind === 'state') return condition.state;
  throw invalid(ER.SIGNAL_BAD_CONDITION_TYPE, 'SIGNAL/RESIGNAL can only use a CONDITION defined with SQLSTATE', start);
}

export function readGetDiagnostics(reader: TokenReader): ProgramStatement {
  reader.take();
  const stacked = reader.acceptAny('CURRENT', 'STACKED') === 'STACKED';
  reader.expect('DIAGNOSTICS');
  const condition = reader.accept('CONDITION') ? readExpression(reader) : undefined;
  const allowed = condition ? [...SIGNAL_ITEMS, 'RETURNED_SQLSTATE'] : ['NUMBER', 'ROW_COUNT'];
  const items = reader.list(() => {
    const target = readTarget(reader);
    reader.expect('=');
    return { target, item: reader.expectAny(...allowed) };
  });
  return { kind: 'get-diagnostics', stacked, condition, items };
}
