import { evaluateDetached, type RecordLock, SUPREMUM, type Trace } from '../../engine/index.js';
import type { Expression, Statement, TableSource } from '../../sql/index.js';

export interface Selection {
  from?: TableSource;
  where?: Expression;
}

/** The part of a statement that says which rows it reads. */
export function selectionOf(statement: Statement | undefined): Selection | undefined {
  if (statement?.kind === 'update' || statement?.kind === 'delete') return statement;
  const source = statement?.kind === 'insert' ? statement.source : statement;
  return (source?.kind === 'select' || source?.kind === 'query') && source.query.kind === 'block'
    ? source.query
    : undefined;
}

/** Whether the locked row meets its statement's condition. False too where the row alone cannot tell, as in a join. */
export function isWanted({ dialect }: Trace, { execution, address, record }: RecordLock): boolean {
  const { from, where } = selectionOf(execution.statement) ?? {};
  if (record === SUPREMUM || !where || from?.kind !== 'table' || from.table.name !== address.table.name) return false;
  const test: Expression = { kind: 'is', operand: where, test: 'TRUE', negated: false };
  return evaluateDetached(test, dialect, { table: address.table, row: record.row })?.value === 1;
}
