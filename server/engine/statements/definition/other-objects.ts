import type { Statement } from '../../../sql/ast/index.js';
import { Unmodelled } from '../../errors.js';
import type { Running } from '../../running.js';
import type { StatementFrame } from '../../sessions/frame.js';
import type { OpaqueObject } from '../../storage/database.js';
import { findDefinition } from '../../table-access/open-table.js';
import type { Outcome } from '../../trace/trace.js';
import { DONE } from '../outcomes.js';
import { beginDefinitionChange, lockForChange } from './definition-locks.js';

type Of<Kind> = Statement & { kind: Kind };

/** Triggers, views and routines are only noted, so that a statement that meets one can say so. */
export function* createObject(
  statement: Of<'create-program' | 'create-object'>,
  frame: StatementFrame,
): Running<Outcome> {
  const { database } = frame.instance;
  yield* beginDefinitionChange(frame);
  const { name } = statement.name;
  const trigger = 'trigger' in statement && statement.trigger;
  const object = (
    trigger
      ? { type: 'trigger', name, table: findDefinition(frame, trigger.table).name, event: trigger.event }
      : { type: statement.type, name }
  ) as OpaqueObject;
  if (object.type === 'trigger') yield* lockForChange(frame, [object.table], 'EXCLUSIVE');
  database.objects = [...database.objects, object];
  return DONE;
}

export function* dropObjects(statement: Of<'drop-object' | 'drop-program'>, frame: StatementFrame): Running<Outcome> {
  const { database } = frame.instance;
  yield* beginDefinitionChange(frame);
  const { type } = statement;
  const names = 'names' in statement ? statement.names : [statement.name];
  const dropped = database.objects.filter(
    (object) => object.type === type && names.some(({ name }) => name === object.name),
  );
  yield* lockForChange(
    frame,
    dropped.flatMap((object) => (object.type === 'trigger' ? [object.table] : [])),
    'EXCLUSIVE',
  );
  database.objects = database.objects.filter((object) => !dropped.includes(object));
  return DONE;
}

/** All tables share one schema, so a database matters only for the character set that its tables get. */
export function* changeDatabase(
  statement: Of<'create-database' | 'drop-database'>,
  frame: StatementFrame,
): Running<Outcome> {
  const { session, instance } = frame;
  yield* beginDefinitionChange(frame);
  if (statement.kind === 'drop-database') {
    if (instance.database.definitions().length > 0) throw new Unmodelled('DROP DATABASE once there are tables');
    return DONE;
  }
  const { collation = '', charset = collation.split('_')[0] } = statement.options;
  if (charset)
    session.variables = new Map(session.variables)
      .set('character_set_server', charset)
      .set('collation_server', collation);
  return { status: 'ok', affected: 1 };
}
