// What a database defines, as the server prints it.
import { type Grammar, grammarOf, releaseNumbered } from '../../dialect/index.js';
import { backticked, tokenize } from '../../sql/index.js';
import type { Connection } from '../connection.js';
import type { Server } from '../server.js';
import { withoutDefiner } from '../verify/guard/text.js';

export type ObjectType = 'TABLE' | 'VIEW' | 'TRIGGER' | 'PROCEDURE' | 'FUNCTION';

export interface Listed {
  type: ObjectType;
  name: string;
  /** Of a trigger. */
  table?: string;
  /** Of a stored program: the one under which it was created. */
  sqlMode?: string;
  /** Of a table, as the optimizer believes them. */
  rows?: number;
  bytes?: number;
}

export interface Defined extends Listed {
  sql: string;
}

export interface Reference {
  child: string;
  columns: string[];
  parent: string;
  parentColumns: string[];
  /** Set when the parent is in another database. */
  database?: string;
}

export interface Catalog {
  /** Each after those that it names, where that is possible. */
  objects: Defined[];
  /** Of all the database's tables. */
  references: Reference[];
  /** The user may see that they exist, but not what they are. */
  hidden: Listed[];
}

const DEFINITION_COLUMN = { TABLE: 1, VIEW: 1, TRIGGER: 2, PROCEDURE: 2, FUNCTION: 2 };

/** With names, only those objects and what they lead to: triggers, parents, and whatever a body or a view names. */
export async function readCatalog({ monitor, number }: Server, names: string[]): Promise<Catalog> {
  const grammar = grammarOf(releaseNumbered(number));
  const listed = await listObjects(monitor);
  const catalog: Catalog = { objects: [], references: await readReferences(monitor), hidden: [] };
  const visited = new Set<Listed>();
  const visit = async (object: Listed): Promise<void> => {
    if (visited.has(object)) return;
    visited.add(object);
    const outcome = await monitor.run(`SHOW CREATE ${object.type} ${backticked(object.name)}`);
    const shown = 'rows' in outcome && outcome.rows[0]?.[DEFINITION_COLUMN[object.type]];
    if (!shown) return void catalog.hidden.push(object);
    const sql = withoutDefiner(shown, grammar);
    const parents = catalog.references.filter(({ child, database }) => child === object.name && !database);
    const needed = object.type === 'TABLE' ? parents.map(({ parent }) => parent) : namesIn(sql, grammar);
    const wanted = new Set(needed.map((name) => name.toLowerCase()));
    for (const other of listed)
      if (other.type !== 'TRIGGER' && wanted.has(other.name.toLowerCase())) await visit(other);
    catalog.objects.push({ ...object, sql });
    for (const other of listed) if (object.type === 'TABLE' && other.table === object.name) await visit(other);
  };
  const unknown = names.find((name) => !listed.some((object) => object.name === name));
  if (unknown !== undefined) throw new Error(`The database has no table ${unknown} that this user may see.`);
  for (const object of listed) if (names.length === 0 || names.includes(object.name)) await visit(object);
  // A table's triggers fire in the order in which they are created.
  const triggers = listed.flatMap(({ type, name }) =>
    type === 'TRIGGER' ? catalog.objects.filter((each) => each.type === type && each.name === name) : [],
  );
  return { ...catalog, objects: [...catalog.objects.filter(({ type }) => type !== 'TRIGGER'), ...triggers] };
}

export function namesIn(sql: string, grammar: Grammar): string[] {
  return tokenize(sql, grammar).flatMap(({ kind, value }) => (kind === 'name' || kind === 'word' ? value : []));
}

async function listObjects(monitor: Connection): Promise<Listed[]> {
  const ask = async (sql: string): Promise<string[][]> =>
    (await monitor.rows(sql, 'list the tables')).map((row) => row.map((value) => value ?? ''));
  const tables = await ask(`SELECT TABLE_NAME, TABLE_TYPE, TABLE_ROWS, DATA_LENGTH FROM information_schema.TABLES
    WHERE TABLE_SCHEMA = DATABASE() ORDER BY TABLE_NAME`);
  const routines = await ask(`SELECT ROUTINE_NAME, ROUTINE_TYPE, SQL_MODE FROM information_schema.ROUTINES
    WHERE ROUTINE_SCHEMA = DATABASE() ORDER BY ROUTINE_NAME`);
  const triggers = await ask(`SELECT TRIGGER_NAME, EVENT_OBJECT_TABLE, SQL_MODE FROM information_schema.TRIGGERS
    WHERE TRIGGER_SCHEMA = DATABASE() ORDER BY EVENT_OBJECT_TABLE, ACTION_ORDER, TRIGGER_NAME`);
  return [
    ...tables.map(
      ([name = '', type = '', rows, bytes]): Listed => ({
        ...{ name, rows: Number(rows), bytes: Number(bytes) },
        type: type.includes('VIEW') ? 'VIEW' : 'TABLE',
      }),
    ),
    ...routines.map(([name = '', type, sqlMode]): Listed => ({ type: type as ObjectType, name, sqlMode })),
    ...triggers.map(([name = '', table, sqlMode]): Listed => ({ type: 'TRIGGER', name, table, sqlMode })),
  ];
}

async function readReferences(monitor: Connection): Promise<Reference[]> {
  const rows = await monitor.rows(
    `SELECT TABLE_NAME, COLUMN_NAME, REFERENCED_TABLE_NAME, REFERENCED_COLUMN_NAME, ORDINAL_POSITION,
       NULLIF(REFERENCED_TABLE_SCHEMA, DATABASE())
     FROM information_schema.KEY_COLUMN_USAGE WHERE TABLE_SCHEMA = DATABASE() AND REFERENCED_TABLE_NAME IS NOT NULL
     ORDER BY TABLE_NAME, CONSTRAINT_NAME, ORDINAL_POSITION`,
    'list the foreign keys',
  );
  const references: Reference[] = [];
  for (const [child, column, parent, parentColumn, position, database] of rows as string[][]) {
    if (position === '1')
      references.push({
        child: `${child}`,
        parent: `${parent}`,
        columns: [],
        parentColumns: [],
        database: database ?? undefined,
      });
    references.at(-1)?.columns.push(`${column}`);
    references.at(-1)?.parentColumns.push(`${parentColumn}`);
  }
  return references;
}
