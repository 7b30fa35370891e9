import { ER } from '../../../base/server-errors.js';
import type { Expression, Query, QueryBlock } from '../../ast/index.js';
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

function blockOf(row: Expression[]): QueryBlock {
  return {
    kind: 'block',
    distinct: false,
    straightJoin: false,
    items: row.map((expression, i) => ({ kind: 'expression', expression, alias: `column_${i}`, label: `column_${i}` })),
    groupBy: [],
    orderBy: [],
    locking: [],
    hints: [],
  };
}
