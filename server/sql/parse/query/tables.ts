import { ER } from '../../../base/server-errors.js';
import type { IndexHint, NamedTable, TableSource } from '../../ast/index.js';
import { addExpression } from '../expression/expressions.js';
import { invalid, unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { LATE_CONDITION, tablesFrom } from './joins.js';
import { liftJsonTable } from './json-table.js';
import { atSubquery, readSubquery } from './queries.js';
import { Shape } from './shape.js';

/** Moves what follows FROM or UPDATE into the shape. Each table, with its alias and hints, becomes one name. */
export function addTables(shape: Shape): void {
  const { reader } = shape;
  do {
    addTable(shape, false);
    // For each join that has had no condition yet, whether it needs one.
    const open: boolean[] = [];
    for (;;) {
      const natural = reader.accept('NATURAL');
      const outer = reader.atAny('LEFT', 'RIGHT');
      if (addJoinWords(shape, natural)) {
        addTable(shape, natural);
        if (!natural && !addJoinCondition(shape)) open.push(outer);
      } else if (open.length > 0 && reader.atAny('ON', 'USING')) {
        open.pop();
        shape.add(`JOIN ${LATE_CONDITION}`);
        addJoinCondition(shape);
      } else break;
    }
    if (open.includes(true)) throw reader.error();
  } while (shape.pass(','));
}

function addTable(shape: Shape, natural: boolean): void {
  const { reader } = shape;
  const offset = reader.token.start;
  const source = liftTable(reader);
  shape.add(shape.tables.add({ source, natural }), offset);
}

function addJoinWords(shape: Shape, required: boolean): boolean {
  const { reader } = shape;
  if (!required && shape.pass('STRAIGHT_JOIN')) return true;
  if (shape.pass('LEFT', 'RIGHT')) reader.accept('OUTER');
  else if (!reader.acceptAny('INNER', 'CROSS') && !reader.at('JOIN') && !required) return false;
  shape.add('JOIN');
  reader.expect('JOIN');
  return true;
}

function addJoinCondition(shape: Shape): boolean {
  const { reader } = shape;
  if (!reader.atAny('ON', 'USING')) return false;
  if (shape.pass('ON')) addExpression(shape);
  else {
    shape.pass('USING');
    const columns = reader.names().map((name) => shape.names.add(name));
    shape.add(`( ${columns.join(' , ')} )`);
  }
  return true;
}

function liftTable(reader: TokenReader): TableSource {
  if (reader.at('LATERAL', '(')) {
    reader.note('lateralTables');
    reader.take();
    return { ...liftDerivedTable(reader), lateral: true };
  }
  if (reader.at('JSON_TABLE', '(')) return liftJsonTable(reader);
  if (reader.at('{')) throw unmodelled('ODBC escapes in braces');
  if (atSubquery(reader)) return liftDerivedTable(reader);
  if (reader.at('(')) return reader.parenthesized(() => readTables(reader));
  const table = reader.tableName();
  const partitions = liftPartitions(reader);
  const named: NamedTable = { kind: 'table', table, alias: liftAlias(reader), partitions, indexHints: [] };
  while (reader.atAny('USE', 'FORCE', 'IGNORE')) named.indexHints.push(liftIndexHint(reader));
  return named;
}

function readTables(reader: TokenReader): TableSource {
  const shape = new Shape(reader, 'SELECT * FROM');
  addTables(shape);
  return tablesFrom(shape, shape.parse().from ?? []);
}

function liftDerivedTable(reader: TokenReader): TableSource & { kind: 'derived' } {
  const query = readSubquery(reader);
  const alias = liftAlias(reader);
  if (alias === undefined)
    throw invalid(ER.DERIVED_MUST_HAVE_ALIAS, 'Every derived table must have its own alias', reader.token.start);
  if (!reader.at('(')) return { kind: 'derived', query, alias };
  reader.note('commonTableExpressions');
  return { kind: 'derived', query, alias, columns: reader.names() };
}

export function liftAlias(reader: TokenReader): string | undefined {
  return reader.accept('AS') || reader.atName() ? reader.name() : undefined;
}

export function liftPartitions(reader: TokenReader): string[] | undefined {
  return reader.accept('PARTITION') ? reader.names() : undefined;
}

function liftIndexHint(reader: TokenReader): IndexHint {
  const action = ({ USE: 'use', FORCE: 'force', IGNORE: 'ignore' } as const)[
    reader.expectAny('USE', 'FORCE', 'IGNORE')
  ];
  reader.expectAny('INDEX', 'KEY');
  let purpose: IndexHint['purpose'];
  if (reader.accept('FOR')) {
    purpose = ({ JOIN: 'join', ORDER: 'order', GROUP: 'group' } as const)[reader.expectAny('JOIN', 'ORDER', 'GROUP')];
    if (purpose !== 'join') reader.expect('BY');
  }
  if (action === 'use' && reader.accept('(', ')')) return { action, purpose, indexes: [] };
  const indexes = reader.parenthesized(() => reader.list(() => reader.acceptAny('PRIMARY') ?? reader.name()));
  return { action, purpose, indexes };
}
