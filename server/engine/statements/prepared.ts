import { ER } from '../../base/server-errors.js';
import { underSqlMode } from '../../dialect/index.js';
import type { ControlStatement } from '../../sql/ast/index.js';
import { parseStatement, placeholdersOf, tablesOf } from '../../sql/index.js';
import { SqlError } from '../errors.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Session } from '../sessions/session.js';
import { lockRelatedTables } from '../table-access/open-table.js';
import type { Outcome } from '../trace/trace.js';
import { displayText, sqlLiteral } from '../values/index.js';
import { DONE } from './outcomes.js';
import { evaluate } from './set.js';

export function* prepareText(
  { name, text }: ControlStatement & { kind: 'prepare' },
  frame: StatementFrame,
): Running<Outcome> {
  const { value, type } = yield* evaluate(text, frame);
  const sql = displayText(value, type) ?? 'NULL';
  frame.session.prepared.delete(name.toLowerCase());
  const statement = parseStatement(sql, underSqlMode(frame.dialect.grammar, frame.session.sqlMode));
  if (statement.kind === 'invalid') throw new SqlError(statement.code, statement.message);
  if (statement.kind === 'prepare' || statement.kind === 'execute' || statement.kind === 'deallocate') {
    throw new SqlError(ER.UNSUPPORTED_PS, 'This command is not supported in the prepared statement protocol yet');
  }
  yield* lockTablesTiedTo(frame.enter(statement));
  frame.session.prepared.set(name.toLowerCase(), sql);
  return DONE;
}

/** Preparing a change passes the locks on its own table, but waits for the tables that foreign keys tie to it. */
function* lockTablesTiedTo(frame: StatementFrame): Running<void> {
  const { statement, session, database } = frame;
  const changes = statement.kind === 'insert' || statement.kind === 'update' || statement.kind === 'delete';
  const [target] = changes && !session.lockedTables ? tablesOf(statement) : [];
  const table = target && database.definition(target.name);
  if (table) yield* lockRelatedTables(frame, table, 'statement');
}

/** The prepared text with its values written in, since the server plans it afresh for them. */
export function boundText(
  { name, using }: ControlStatement & { kind: 'execute' },
  { session, environment }: StatementFrame,
): string {
  const sql = preparedText(session, name, 'EXECUTE');
  const placeholders = placeholdersOf(sql);
  if (placeholders.length !== using.length) throw new SqlError(ER.WRONG_ARGUMENTS, 'Incorrect arguments to EXECUTE');
  const isCall = parseStatement(sql, environment.dialect.grammar).kind === 'call';
  return placeholders.reduceRight((text, { start, end }, at) => {
    // An argument may be an OUT parameter's, which has to reach the variable itself.
    if (isCall) return `${text.slice(0, start)} @\`${using[at]?.replaceAll('`', '``')}\` ${text.slice(end)}`;
    environment.noteRecall?.();
    const given = environment.userVariables.get((using[at] as string).toLowerCase());
    return `${text.slice(0, start)} ${given ? sqlLiteral(given.value, given.type) : 'NULL'} ${text.slice(end)}`;
  }, sql);
}

export function deallocate({ name }: ControlStatement & { kind: 'deallocate' }, { session }: StatementFrame): Outcome {
  preparedText(session, name, 'DEALLOCATE PREPARE');
  session.prepared.delete(name.toLowerCase());
  return DONE;
}

function preparedText(session: Session, name: string, command: string): string {
  const sql = session.prepared.get(name.toLowerCase());
  if (sql === undefined)
    throw new SqlError(ER.UNKNOWN_STMT_HANDLER, `Unknown prepared statement handler (${name}) given to ${command}`);
  return sql;
}
