import { ER } from '../../../base/server-errors.js';
import type { Expression, Query, QueryBlock, SelectItem } from '../../ast/index.js';
import { readExpression } from '../expression/expressions.js';
import { invalid } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';

/** `VALUES ROW(1, 'a'), ROW(2, 'b')`, read as the UNION ALL that it stands for. */
export function readValueRows(reader: TokenReader): Query {
  reader.note('rowAliases');
  const { start } = reader.take();
  const rows = reader.list(() => {
    reader.expect('ROW');
    return reader.parenthesized(() => reader.list(() => readExpression(reader)));
  });
  const uneven = rows.findIndex((row) => row.length !== rows[0]?.length);
  if (uneven >= 0)
    throw invalid(ER.WRONG_VALUE_COUNT_ON_ROW, `Column count doesn't match value count at row ${uneven + 1}`, start);
  return rows.map<Query>(blockOf).reduce((left, right) => ({ kind: 'union', all: true, left, right, orderBy: [] }));
}

/** A block with no clauses, for the short forms of a query to fill in. */
export const PLAIN_BLOCK: QueryBlock = {
  kind: 'block',
  distinct: false,
  straightJoin: false,
  items: [],
  groupBy: [],
  orderBy: [],
  locking: [],
  hints: [],
};

function blockOf(row: Expression[]): QueryBlock {
  const items = row.map(
    (expression, i): SelectItem => ({ kind: 'expression', expression, alias: `column_${i}`, label: `column_${i}` }),
  );
  return { ...PLAIN_BLOCK, items };
}
