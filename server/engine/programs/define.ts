import { ER } from '../../base/server-errors.js';
import type {
  CreateProgramStatement,
  ProgramStatement,
  TriggerClause,
  TypeSpecification,
} from '../../sql/ast/index.js';
import type { Program } from '../catalog/programs.js';
import { SqlError } from '../errors.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import { beginDefinitionChange, checkWriteLocked, lockForChange } from '../statements/definition/definition-locks.js';
import { DONE } from '../statements/outcomes.js';
import { findDefinition } from '../table-access/open-table.js';
import type { Outcome } from '../trace/trace.js';
import { resolveType } from '../values/index.js';
import { missingRoutine } from './invoke.js';
import { lockRoutine } from './prelocking.js';
import { rowColumn } from './variables.js';

export function* createProgram(source: CreateProgramStatement, frame: StatementFrame): Running<Outcome> {
  const { database, session, environment, dialect } = frame;
  const { type, trigger } = source;
  const { name, database: schema = trigger?.table.database ?? environment.database } = source.name;
  yield* beginDefinitionChange(frame);
  const table = trigger && findDefinition(frame, trigger.table).name;
  yield* lockProgram(frame, { type, name, table });
  if (database.programs.find(type, schema, name)) {
    if (source.ifNotExists) return DONE;
    if (trigger) throw new SqlError(ER.TRG_ALREADY_EXISTS, 'Trigger already exists');
    throw new SqlError(ER.SP_ALREADY_EXISTS, `${type.toUpperCase()} ${name} already exists`);
  }
  const charset = session.variables.get('character_set_server');
  const collation = session.variables.get('collation_server') || undefined;
  const typeOf = (written: TypeSpecification) => resolveType(written, { charset, collation }, dialect);
  const program: Program = {
    type,
    schema,
    name,
    source,
    table,
    sqlMode: session.variables.get('sql_mode') as string,
    variableTypes: source.variables.map((variable) => typeOf(variable.type)),
    returnType: source.returns && typeOf(source.returns),
  };
  database.programs = database.programs.with(program, trigger && placeOfTrigger(source, trigger, frame));
  return DONE;
}

export function* dropProgram(
  { type, name, ifExists }: ProgramStatement & { kind: 'drop-program' },
  frame: StatementFrame,
): Running<Outcome> {
  const { database, environment } = frame;
  const find = () => database.programs.find(type, name.database ?? environment.database, name.name);
  yield* beginDefinitionChange(frame);
  const wanted = type === 'trigger' ? find() : { type, name: name.name, table: undefined };
  if (wanted) yield* lockProgram(frame, wanted);
  const program = find();
  database.programs = database.programs.without((other) => other === program);
  if (program || ifExists) return DONE;
  throw type === 'trigger'
    ? new SqlError(ER.TRG_DOES_NOT_EXIST, 'Trigger does not exist')
    : missingRoutine(type, name, frame);
}

function* lockProgram(frame: StatementFrame, program: Pick<Program, 'type' | 'name' | 'table'>): Running<void> {
  if (program.table === undefined) return yield* lockRoutine(frame, program, 'EXCLUSIVE');
  checkWriteLocked(frame, program.table);
  // It keeps writers out while it waits for the readers.
  yield* lockForChange(frame, [program.table], 'SHARED_NO_WRITE');
  yield* lockForChange(frame, [program.table], 'EXCLUSIVE');
}

/** Checks a new trigger against its table and the triggers there. Undefined puts it last. */
function placeOfTrigger(
  { rowColumns }: CreateProgramStatement,
  clause: TriggerClause,
  frame: StatementFrame,
): number | undefined {
  const { programs } = frame.database;
  const table = findDefinition(frame, clause.table);
  if (table.source.temporary)
    throw new SqlError(ER.TRG_ON_VIEW_OR_TEMP_TABLE, `Trigger's '${table.name}' is view or temporary table`);
  for (const { column } of rowColumns) rowColumn(table, String(column.place), column.name);
  const fellows = programs.triggersOf(table.name, clause.timing, clause.event);
  if (fellows.length > 0 && !frame.dialect.definition.severalTriggersForAnEvent)
    throw new SqlError(
      ER.NOT_SUPPORTED_YET,
      "This version of MySQL doesn't yet support 'multiple triggers with the same action time and event for one table'",
    );
  if (!clause.order) return undefined;
  const { follows, other } = clause.order;
  const neighbour = fellows.find(({ name }) => name.toLowerCase() === other.toLowerCase());
  if (neighbour) return programs.all.indexOf(neighbour) + Number(follows);
  throw new SqlError(
    ER.REFERENCED_TRG_DOES_NOT_EXIST,
    `Referenced trigger '${other}' for the given action time and event type does not exist.`,
  );
}
