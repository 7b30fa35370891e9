import type { Expression, TableSource, UpdateStatement } from '../../sql/ast/index.js';
import { childrenOf } from '../../sql/index.js';
import type { TableDefinition } from '../catalog/schema.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Session } from '../sessions/session.js';

/**
 * Whether an UPDATE sets a column that it never reads. The SQL layer then cannot see that a row stays the same, so
 * InnoDB writes it all the same, with an undo record that makes the transaction heavier.
 */
export function updatesBlindly(
  { statement, session }: StatementFrame,
  table: TableDefinition,
  assigned: ReadonlySet<number>,
): boolean {
  if (statement.kind !== 'update' || logsWholeRows(session) || table.columns.some((column) => column.onUpdate))
    return false;
  const read = new Set([
    ...expressionsOf(statement).flatMap(columnNames),
    ...table.clustered.parts.map(({ column }) => column.name.toLowerCase()),
  ]);
  return table.columns.some(({ name, position }) => assigned.has(position) && !read.has(name.toLowerCase()));
}

/** A binary log of whole rows reads every column, even in a session that is not logged. */
function logsWholeRows(session: Session): boolean {
  const { variables } = session;
  return (
    session.isOn('log_bin') &&
    variables.get('binlog_format') === 'ROW' &&
    variables.get('binlog_row_image') !== 'MINIMAL'
  );
}

function expressionsOf({ assignments, where, orderBy, from }: UpdateStatement): Expression[] {
  return [
    ...assignments.map(({ value }) => value),
    ...(where ? [where] : []),
    ...orderBy.map(({ expression }) => expression),
    ...joinConditions(from),
  ];
}

function joinConditions(source: TableSource): Expression[] {
  return source.kind === 'join'
    ? [...(source.on ? [source.on] : []), ...joinConditions(source.left), ...joinConditions(source.right)]
    : [];
}

function columnNames(expression: Expression): string[] {
  return expression.kind === 'column' ? [expression.name.toLowerCase()] : childrenOf(expression).flatMap(columnNames);
}
