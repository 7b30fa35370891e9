import { ER } from '../../../base/server-errors.js';
import type { IndexHint, NamedTable, TableSource } from '../../ast/index.js';
import { addExpression } from '../expression/expressions.js';
import { invalid, unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';
import { LATE_CONDITION, tablesFrom } from './joins.js';
import { atSubquery, readSubquery } from './queries.js';
import { Shape } from './shape.js';

/** Moves what follows FROM or UPDATE into the shape. Each table, with its alias and hints, becomes one name. */
export function addTables(shape: Shape): void {
  const { cursor } = shape;
  do {
    addTable(shape, false);
    // For each join that has had no condition yet, whether it needs one.
    const open: boolean[] = [];
    for (;;) {
      const natural = cursor.accept('NATURAL');
      const outer = cursor.atAny('LEFT', 'RIGHT');
      if (addJoinWords(shape, natural)) {
        addTable(shape, natural);
        if (!natural && !addJoinCondition(shape)) open.push(outer);
      } else if (open.length > 0 && cursor.atAny('ON', 'USING')) {
        open.pop();
        shape.add(`JOIN ${LATE_CONDITION}`);
        addJoinCondition(shape);
      } else break;
    }
    if (open.includes(true)) throw cursor.error();
  } while (shape.pass(','));
}

function addTable(shape: Shape, natural: boolean): void {
  const { cursor } = shape;
  const offset = cursor.token.start;
  const source = liftTable(cursor);
  shape.add(shape.tables.add({ source, natural }), offset);
}

function addJoinWords(shape: Shape, required: boolean): boolean {
  const { cursor } = shape;
  if (!required && shape.pass('STRAIGHT_JOIN')) return true;
  if (shape.pass('LEFT', 'RIGHT')) cursor.accept('OUTER');
  else if (!cursor.acceptAny('INNER', 'CROSS') && !cursor.at('JOIN') && !required) return false;
  shape.add('JOIN');
  cursor.expect('JOIN');
  return true;
}

function addJoinCondition(shape: Shape): boolean {
  const { cursor } = shape;
  if (!cursor.atAny('ON', 'USING')) return false;
  if (shape.pass('ON')) addExpression(shape);
  else {
    shape.pass('USING');
    const columns = cursor.names().map((name) => shape.names.add(name));
    shape.add(`( ${columns.join(' , ')} )`);
  }
  return true;
}

function liftTable(cursor: Cursor): TableSource {
  if (cursor.at('LATERAL', '(')) throw unmodelled('LATERAL derived tables');
  if (cursor.at('JSON_TABLE', '(')) throw unmodelled('JSON_TABLE');
  if (cursor.at('{')) throw unmodelled('ODBC escapes in braces');
  if (atSubquery(cursor)) return liftDerivedTable(cursor);
  if (cursor.at('(')) return cursor.parenthesized(() => readTables(cursor));
  const table = cursor.tableName();
  const partitions = liftPartitions(cursor);
  const named: NamedTable = { kind: 'table', table, alias: liftAlias(cursor), partitions, indexHints: [] };
  while (cursor.atAny('USE', 'FORCE', 'IGNORE')) named.indexHints.push(liftIndexHint(cursor));
  return named;
}

function readTables(cursor: Cursor): TableSource {
  const shape = new Shape(cursor, 'SELECT * FROM');
  addTables(shape);
  return tablesFrom(shape, shape.parse().from ?? []);
}

function liftDerivedTable(cursor: Cursor): TableSource {
  const query = readSubquery(cursor);
  const alias = liftAlias(cursor);
  if (alias === undefined) throw invalid(ER.DERIVED_MUST_HAVE_ALIAS, 'Every derived table must have its own alias', cursor.token.start);
  if (!cursor.at('(')) return { kind: 'derived', query, alias };
  cursor.note('commonTableExpressions');
  return { kind: 'derived', query, alias, columns: cursor.names() };
}

export function liftAlias(cursor: Cursor): string | undefined {
  return cursor.accept('AS') || cursor.atName() ? cursor.name() : undefined;
}

export function liftPartitions(cursor: Cursor): string[] | undefined {
  return cursor.accept('PARTITION') ? cursor.names() : undefined;
}

function liftIndexHint(cursor: Cursor): IndexHint {
  const action = ({ USE: 'use', FORCE: 'force', IGNORE: 'ignore' } as const)[
    cursor.expectAny('USE', 'FORCE', 'IGNORE')
  ];
  cursor.expectAny('INDEX', 'KEY');
  let purpose: IndexHint['purpose'];
  if (cursor.accept('FOR')) {
    purpose = ({ JOIN: 'join', ORDER: 'order', GROUP: 'group' } as const)[cursor.expectAny('JOIN', 'ORDER', 'GROUP')];
    if (purpose !== 'join') cursor.expect('BY');
  }
  if (action === 'use' && cursor.accept('(', ')')) return { action, purpose, indexes: [] };
  const indexes = cursor.parenthesized(() => cursor.list(() => cursor.acceptAny('PRIMARY') ?? cursor.name()));
  return { action, purpose, indexes };
}
