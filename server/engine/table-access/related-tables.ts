import type { Statement } from '../../sql/ast/index.js';
import type { TableDefinition } from '../catalog/schema.js';
import type { StatementFrame } from '../sessions/frame.js';

export interface Changes {
  inserts: boolean;
  updates: boolean;
  deletes: boolean;
}

export interface TableUse {
  name: string;
  written: boolean;
}

export const EVERY_CHANGE: Changes = { inserts: true, updates: true, deletes: true };

export function changesOf(statement: Statement): Changes {
  const insert = statement.kind === 'insert' ? statement : undefined;
  return {
    inserts: insert !== undefined,
    updates: statement.kind === 'update' || insert?.onDuplicate !== undefined,
    deletes: statement.kind === 'delete' || insert?.replace === true,
  };
}

/** The tables that the foreign-key checks of such changes could read, and their cascades write. */
export function relatedTables(
  frame: StatementFrame,
  table: TableDefinition,
  changes: Changes,
  seen = new Set([table]),
): TableUse[] {
  const { inserts, updates, deletes } = changes;
  const parents =
    inserts || updates ? table.foreignKeys.map(({ parentTable }) => ({ name: parentTable, written: false })) : [];
  if (!updates && !deletes) return parents;
  const children = frame.instance.database
    .childrenOf(table)
    .flatMap(({ child, foreignKey: { onDelete, onUpdate } }) => {
      const cascade = {
        inserts: false,
        updates: (updates && onUpdate !== 'restrict') || (deletes && onDelete === 'set-null'),
        deletes: deletes && onDelete === 'cascade',
      };
      const written = cascade.updates || cascade.deletes;
      return [
        { name: child.name, written },
        ...(written && !seen.has(child) ? relatedTables(frame, child, cascade, seen.add(child)) : []),
      ];
    });
  return [...parents, ...children];
}
