import { ER } from '../../base/server-errors.js';
import type { Dialect } from '../../dialect/index.js';
import { underSqlMode } from '../../dialect/index.js';
import type { ProgramStatement, Statement } from '../../sql/ast/index.js';
import { parseStatement, syntaxErrorMessage, syntaxFeatures } from '../../sql/index.js';
import { SqlError, Unmodelled } from '../errors.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Outcome } from '../trace/trace.js';
import { alterTable } from './definition/alter-table.js';
import { createTable } from './definition/create-table.js';
import { beginDefinitionChange } from './definition/definition-locks.js';
import { analyzeTables, dropTables, renameTables, truncateTable } from './definition/maintain-tables.js';
import { createSchema, dropSchema, useSchema } from './definition/schemas.js';
import { createView, dropViews } from './definition/views.js';

import { remove } from './delete.js';
import { insert } from './insert.js';
import { flushTables, lockTables, unlockTables } from './lock-tables.js';
import { DONE } from './outcomes.js';
import { boundText, deallocate, prepareText } from './prepared.js';
import { select } from './select.js';
import { evaluateAll, setTransaction, setVariables } from './set.js';
import { showEngineStatus, showTables, showVariables } from './show/show.js';
import { showCreateTable } from './show/show-create-table.js';
import { begin, endTransaction, releaseSavepoint, rollBackToSavepoint, setSavepoint } from './transaction-control.js';
import { update } from './update.js';
import { xa } from './xa.js';

type Handler<S> = (statement: S, frame: StatementFrame) => Running<Outcome> | Outcome;
type Handlers = { [Kind in Statement['kind']]: Handler<Statement & { kind: Kind }> };

const program: Handler<ProgramStatement> = (statement, frame) => frame.programs.run(statement, frame);

/** No time passes, so no event ever runs. */
function* changeEvent(_: Statement, frame: StatementFrame): Running<Outcome> {
  yield* beginDefinitionChange(frame);
  return DONE;
}

function* replaceTable(statement: Statement & { kind: 'create-table' }, frame: StatementFrame): Running<Outcome> {
  const { table, temporary } = statement;
  yield* dropTables({ kind: 'drop-table', tables: [table], ifExists: true, temporary }, frame);
  return yield* createTable(statement, frame);
}

/** Every kind of statement, and what runs it. */
const HANDLERS: Handlers = {
  select,
  insert,
  update,
  delete: remove,
  begin,
  commit: endTransaction,
  rollback: endTransaction,
  savepoint: setSavepoint,
  'rollback-to-savepoint': rollBackToSavepoint,
  'release-savepoint': releaseSavepoint,
  set: setVariables,
  'set-transaction': setTransaction,
  do: evaluateAll,
  'lock-tables': lockTables,
  'unlock-tables': unlockTables,
  'flush-tables': flushTables,
  'show-variables': showVariables,
  'show-engine-status': showEngineStatus,
  'show-tables': showTables,
  'show-create-table': showCreateTable,
  prepare: prepareText,
  execute: (statement, frame) =>
    dispatch(frame.enter(readStatement(boundText(statement, frame), frame.dialect, frame.session.sqlMode))),
  deallocate,
  'create-table': (statement, frame) =>
    statement.orReplace ? replaceTable(statement, frame) : createTable(statement, frame),
  'alter-table': alterTable,
  'drop-table': dropTables,
  'truncate-table': truncateTable,
  'rename-table': renameTables,
  'analyze-table': analyzeTables,
  'optimize-table': analyzeTables,
  'create-database': createSchema,
  'drop-database': dropSchema,
  'create-view': createView,
  'drop-view': dropViews,
  'create-program': program,
  'drop-program': program,
  call: program,
  signal: program,
  'get-diagnostics': program,
  xa,
  'create-object': changeEvent,
  'drop-object': changeEvent,
  use: useSchema,
  empty: () => DONE,
  unmodelled: ({ what, harmless }) => {
    throw new Unmodelled(what, harmless);
  },
  invalid: ({ code, message }) => {
    throw new SqlError(code, message);
  },
};

export function dispatch(frame: StatementFrame): Running<Outcome> | Outcome {
  const { statement, environment, session, database } = frame;
  environment.strict = 'ignore' in statement && !statement.ignore && session.isStrict;
  if (statement.kind !== 'get-diagnostics') session.condition = undefined;
  const handler = HANDLERS[statement.kind] as Handler<Statement>;
  return database.programs.all.length > 0 ? afterPrelocking(frame, handler) : handler(statement, frame);
}

function* afterPrelocking(frame: StatementFrame, handler: Handler<Statement>): Running<Outcome> {
  yield* frame.programs.prelock(frame);
  const result = handler(frame.statement, frame);
  return 'status' in result ? result : yield* result;
}

/** The statement as this version reads it: syntax that it lacks is its error. */
export function readStatement(sql: string, dialect: Dialect, sqlMode = ''): Statement {
  const grammar = underSqlMode(dialect.grammar, sqlMode);
  const statement = parseStatement(sql, grammar);
  if (statement.kind === 'invalid') return statement;
  const lacking = syntaxFeatures(sql, grammar).find(({ flag }) => !grammar[flag]);
  if (!lacking) return statement;
  return {
    kind: 'invalid',
    code: ER.PARSE_ERROR,
    message: syntaxErrorMessage(sql, lacking.offset),
    offset: lacking.offset,
  };
}
