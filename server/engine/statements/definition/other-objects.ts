import type { Statement } from '../../../sql/ast/index.js';
import { Unmodelled } from '../../errors.js';
import type { Running } from '../../running.js';
import type { StatementFrame } from '../../sessions/frame.js';
import type { Outcome } from '../../trace/trace.js';
import { DONE } from '../outcomes.js';
import { beginDefinitionChange } from './definition-locks.js';

type Of<Kind> = Statement & { kind: Kind };

/** Views and events are only noted, so that a statement that meets one can say so. */
export function* createObject({ type, name }: Of<'create-object'>, frame: StatementFrame): Running<Outcome> {
  const { database } = frame.instance;
  yield* beginDefinitionChange(frame);
  database.objects = [...database.objects, { type, name: name.name }];
  return DONE;
}

export function* dropObjects({ type, names }: Of<'drop-object'>, frame: StatementFrame): Running<Outcome> {
  const { database } = frame.instance;
  yield* beginDefinitionChange(frame);
  database.objects = database.objects.filter(
    (object) => object.type !== type || !names.some(({ name }) => name === object.name),
  );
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
