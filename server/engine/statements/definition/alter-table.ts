import { ER } from '../../../base/server-errors.js';
import type { Alteration, AlterTableStatement } from '../../../sql/ast/index.js';
import type { TableDefinition } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import { missingParent, neededParent } from '../../innodb/rows/relations.js';
import type { Running } from '../../running.js';
import type { StatementFrame } from '../../sessions/frame.js';
import type { Table } from '../../storage/table.js';
import { findDefinition, findTable } from '../../table-access/open-table.js';
import { placeTable } from '../../table-access/table-names.js';
import type { DefinitionChange } from '../../trace/definition-change.js';
import type { Outcome } from '../../trace/trace.js';
import { DONE } from '../outcomes.js';
import { changeOf, instantChange, methodOf } from './alter-algorithm.js';
import { checkPossible, checkPrepared } from './alter-refusals.js';
import { applyAlterations, isWanted } from './alterations.js';
import { checkParents, withParentKeys } from './create-table.js';
import { defineTable } from './define-table.js';
import {
  beginDefinitionChange,
  checkWriteLocked,
  childrenOf,
  lockCascadingParents,
  lockForChange,
  markAsNew,
  noteChange,
  noteRedefinition,
  parentsOf,
} from './definition-locks.js';
import { liveRows } from './fill-table.js';
import { rebuild, replaceTable } from './rebuild-table.js';

export function* alterTable(written: AlterTableStatement, frame: StatementFrame): Running<Outcome> {
  yield* beginDefinitionChange(frame);
  const { name } = findDefinition(frame, written.table);
  checkWriteLocked(frame, name);
  if (written.alterations.length === 0 && frame.instance.loading) return DONE;
  yield* lockForChange(frame, [name], 'SHARED_UPGRADABLE');

  const old = findDefinition(frame, written.table);
  const statement = { ...written, alterations: written.alterations.filter((each) => isWanted(each, old.source)) };
  // A server that ignores CHECK constraints sees an empty statement, and never needs the table to itself.
  const isCheck = (each: Alteration): boolean => each.kind === 'add-constraint' && each.constraint.kind === 'check';
  const { alterations, algorithm: asked, lock } = statement;
  if (!frame.dialect.definition.checkConstraints && !asked && !lock && alterations[0] && alterations.every(isCheck)) {
    noteChange(frame, instantChange(name));
    return DONE;
  }
  const draft = applyAlterations(
    old.source,
    statement.alterations.map((each) =>
      each.kind === 'rename-table' ? { ...each, to: placeTable(frame, each.to, old.source.temporary) } : each,
    ),
  );
  if (draft.table.name !== name && frame.instance.database.definition(draft.table.name)?.name === draft.table.name) {
    throw new SqlError(ER.TABLE_EXISTS_ERROR, `Table '${draft.table.name}' already exists`);
  }
  const source = { ...draft, constraints: withParentKeys(draft, frame) };
  const inPlace = defineTable(
    source,
    frame.environment,
    old.writeOrder.map((index) => index.name),
  );
  const change = changeOf(old, inPlace, draft.origins, frame);
  checkPossible(change, frame.instance.database.childrenOf(old));
  const method = methodOf(statement, change);
  const { algorithm } = method;
  const definition = algorithm === 'copy' ? defineTable(source, frame.environment) : inPlace;
  checkParents(definition, frame);
  noteChange(frame, method);
  yield* lockOutOthers(method, frame);
  checkPrepared(statement.alterations, method);
  if (frame.dialect.locking.newForeignKeyLocksParent && change.checksForeignKeys) {
    const added = definition.foreignKeys.filter((key) => !old.foreignKeys.some((had) => had.name === key.name));
    yield* lockForChange(
      frame,
      added.flatMap(({ parentTable }) => (parentTable === name ? [] : parentTable)),
      'SHARED_READ_ONLY',
    );
  }
  const namesOf = ({ foreignKeys }: TableDefinition): string => foreignKeys.map((foreignKey) => foreignKey.name).join();
  const concernsParents = definition.name !== name || namesOf(definition) !== namesOf(old);
  const parents = concernsParents ? [...parentsOf(frame, old), ...parentsOf(frame, definition)] : [];
  const children = statement.alterations.length > 0 ? childrenOf(frame, old) : [];
  yield* lockForChange(frame, [...parents, ...children], 'EXCLUSIVE');

  const table = rebuild(findTable(frame, statement.table), definition, draft.origins, frame);
  if (frame.session.isOn('foreign_key_checks')) checkRowsHaveParents(table, old, frame);
  replaceTable(name, algorithm === 'copy' ? markAsNew(table, frame) : table, frame);
  noteRedefinition(frame);
  return { status: 'ok', affected: algorithm === 'copy' ? table.rowCount : 0 };
}

/**
 * An in-place change needs the table to itself twice, at its start and at its end.
 * In between the statements that piled up behind it run, and it must then wait for their transactions too.
 */
function* lockOutOthers({ table, algorithm, blocks }: DefinitionChange, frame: StatementFrame): Running<void> {
  if (algorithm !== 'instant' && blocks !== 'reads') {
    if (algorithm === 'inplace') yield* lockForChange(frame, [table], 'EXCLUSIVE');
    yield* downgrade(table, blocks === 'writes', frame);
    yield 'request';
  }
  yield* lockForChange(frame, [table], 'EXCLUSIVE');
}

function* downgrade(table: string, blocksWrites: boolean, frame: StatementFrame): Running<void> {
  if (blocksWrites) yield* lockForChange(frame, [table], 'SHARED_NO_WRITE');
  yield* lockCascadingParents(frame, table);
  frame.instance.metadata.release(frame.session, 'statement-end', (held) => held.mode === 'EXCLUSIVE');
}

function checkRowsHaveParents(table: Table, old: TableDefinition, frame: StatementFrame): void {
  for (const foreignKey of table.definition.foreignKeys) {
    if (
      foreignKey.parentTable === table.definition.name ||
      old.foreignKeys.some(({ name }) => name === foreignKey.name)
    )
      continue;
    for (const after of liveRows(table)) {
      const needed = neededParent({ context: frame, table, before: undefined, after, checks: {} }, foreignKey);
      if (needed && !needed.relation.parent.index(needed.relation.parentIndex).find(needed.key))
        throw missingParent(frame, table.definition, foreignKey);
    }
  }
}
