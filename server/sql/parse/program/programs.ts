import { ER } from '../../../base/server-errors.js';
import type { CreateProgramStatement, ProgramStatement, ProgramType, TriggerClause } from '../../ast/index.js';
import { acceptIfNotExists } from '../definition/create-table.js';
import { readColumnType } from '../expression/data-types.js';
import { readExpression } from '../expression/expressions.js';
import { invalid, unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { BodyReader } from './body.js';
import { readGetDiagnostics, readSignal } from './conditions.js';
import { ProgramScope } from './scope.js';

const TRIGGER_EVENTS = { INSERT: 'insert', UPDATE: 'update', DELETE: 'delete' } as const;
const PARAMETER_MODES = { IN: 'in', OUT: 'out', INOUT: 'inout' } as const;
const PROGRAM_TYPES = { PROCEDURE: 'procedure', FUNCTION: 'function', TRIGGER: 'trigger' } as const;
/** Those that have no bearing on what the routine does. */
const CHARACTERISTICS = [
  'LANGUAGE SQL',
  'NOT DETERMINISTIC',
  'CONTAINS SQL',
  'NO SQL',
  'READS SQL DATA',
  'MODIFIES SQL DATA',
  'SQL SECURITY DEFINER',
  'SQL SECURITY INVOKER',
].map((words) => words.split(' '));

/** The statements that call a program, or raise and read its conditions, by their first word. */
export const PROGRAM_READERS: Record<string, (reader: TokenReader) => ProgramStatement> = {
  CALL: readCall,
  SIGNAL: readSignal,
  RESIGNAL: readSignal,
  GET: readGetDiagnostics,
};

export function acceptProgramType(reader: TokenReader): ProgramType | undefined {
  const word = reader.acceptAny('PROCEDURE', 'FUNCTION', 'TRIGGER');
  return word && PROGRAM_TYPES[word];
}

/** What follows CREATE PROCEDURE, FUNCTION or TRIGGER. */
export function readProgram(reader: TokenReader, type: ProgramType, skims = false): CreateProgramStatement {
  const ifNotExists = acceptIfNotExists(reader);
  const { start } = reader.token;
  const name = reader.tableName();
  if (type === 'function' && reader.at('RETURNS')) throw unmodelled('loadable functions');
  const scope = new ProgramScope(type, skims);
  if (type === 'trigger') scope.trigger = readTriggerClause(reader);
  const parameters = type === 'trigger' ? [] : readParameters(reader, scope);
  if (type === 'function') reader.expect('RETURNS');
  const returns = type === 'function' ? readColumnType(reader) : undefined;
  const deterministic = type !== 'trigger' && readCharacteristics(reader);
  const body = reader.inProgram(scope, () => new BodyReader(reader, scope).statement());
  if (returns && !scope.returnsValue) throw invalid(ER.SP_NORETURN, `No RETURN found in FUNCTION ${name.name}`, start);
  const { variables, rowColumns, trigger } = scope;
  const header = { type, name, ifNotExists, parameters, returns, deterministic, trigger };
  return { kind: 'create-program', ...header, variables, rowColumns, body, sql: reader.sql };
}

function readTriggerClause(reader: TokenReader): TriggerClause {
  const timing = reader.expectAny('BEFORE', 'AFTER') === 'BEFORE' ? 'before' : 'after';
  const event = TRIGGER_EVENTS[reader.expectAny('INSERT', 'UPDATE', 'DELETE')];
  reader.expect('ON');
  const table = reader.tableName();
  reader.expect('FOR', 'EACH', 'ROW');
  const order = reader.acceptAny('FOLLOWS', 'PRECEDES');
  return { table, timing, event, order: order && { follows: order === 'FOLLOWS', other: reader.text() } };
}

function readParameters(reader: TokenReader, scope: ProgramScope): CreateProgramStatement['parameters'] {
  const readParameter = () => {
    const mode = scope.type === 'procedure' ? reader.acceptAny('IN', 'OUT', 'INOUT') : undefined;
    const { start } = reader.token;
    scope.declareVariable(reader.name(), readColumnType(reader), start);
    return PARAMETER_MODES[mode ?? 'IN'];
  };
  return reader.parenthesized(() => (reader.at(')') ? [] : reader.list(readParameter)));
}

/** Returns whether the routine is declared DETERMINISTIC. */
function readCharacteristics(reader: TokenReader): boolean {
  for (let deterministic = false; ; ) {
    if (reader.accept('DETERMINISTIC')) deterministic = true;
    else if (reader.accept('COMMENT')) reader.string();
    else if (CHARACTERISTICS.some((words) => reader.accept(...words))) continue;
    else if (reader.at('LANGUAGE')) throw unmodelled('routines in languages other than SQL');
    else return deterministic;
  }
}

function readCall(reader: TokenReader): ProgramStatement {
  reader.take();
  const procedure = reader.tableName();
  const readArguments = () => (reader.at(')') ? [] : reader.list(() => readExpression(reader)));
  return { kind: 'call', procedure, args: reader.at('(') ? reader.parenthesized(readArguments) : [] };
}
