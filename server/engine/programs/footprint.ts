import type { Expression, NamedTable, Statement, TableName, TriggerEvent } from '../../sql/ast/index.js';
import type { ViewDefinition } from '../catalog/view.js';
import { TableFinder, type TableUse, tablesOfView } from '../query/bind/open-tables.js';
import { remembered } from '../query/plan/remembered.js';
import { isBuiltInFunction } from '../values/index.js';
import type { Formula, Operation } from './operations.js';

/** What the SQL layer opens a table for, from the weakest to the strongest. */
export const ACCESSES = ['read', 'share', 'write'] as const;
export type Access = (typeof ACCESSES)[number];

export interface TableReference {
  node: NamedTable;
  access: Access;
  /** The triggers that it may fire. */
  events: readonly TriggerEvent[];
}

/** What a statement names, whether or not it will come to use it. */
export interface Footprint {
  tables: TableReference[];
  routines: { type: 'function' | 'procedure'; name: TableName }[];
  /** It holds no query, and calls only built-in functions. */
  isSelfContained: boolean;
}

export const footprintOf = remembered((statement: Statement): Footprint => {
  const found: Found = { routines: [], shared: new Set(), hasQuery: false };
  if (statement.kind === 'call') found.routines.push({ type: 'procedure', name: statement.procedure });
  if (statement.kind !== 'create-program') collect(statement, found);
  const { routines, shared, hasQuery } = found;
  const events = eventsOf(statement);
  const changed = changedTables(statement);
  const tables = usesOf(statement, changed).map(({ node, use }): TableReference => {
    if (use === 'write') return { node, access: use, events: changed.includes(node) ? events : [] };
    return { node, access: shared.has(node) ? 'share' : 'read', events: [] };
  });
  return { tables, routines, isSelfContained: !hasQuery && routines.length === 0 };
});

/** What a view names. The tables that a write or a locking read reaches through it are used as the view is. */
export function footprintThrough(view: ViewDefinition, { access, events }: TableReference): Footprint {
  const found: Found = { routines: [], shared: new Set(), hasQuery: true };
  collect(view.query, found);
  const uses = view.query.kind === 'unmodelled' ? [] : tablesOfView(view, 'write');
  const tables = uses.map(
    ({ node, use }): TableReference =>
      use === 'write' ? { node, access, events } : { node, access: 'read', events: [] },
  );
  return { tables, routines: found.routines, isSelfContained: false };
}

/** A program's own expression runs as this statement would. */
export const statementOfFormula = remembered(
  (formula: Formula): Statement =>
    formula.kind === 'unmodelled' ? formula : { kind: 'set', items: [{ kind: 'user', name: '', value: formula }] },
);

export function statementOfOperation(operation: Operation): Statement | undefined {
  if (operation.kind === 'run') return operation.statement;
  if (operation.kind === 'open') return operation.query;
  if (operation.kind === 'jump-unless') return statementOfFormula(operation.test);
  return 'value' in operation ? statementOfFormula(operation.value) : undefined;
}

function eventsOf(statement: Statement): TriggerEvent[] {
  if (statement.kind === 'update' || statement.kind === 'delete') return [statement.kind];
  if (statement.kind !== 'insert') return [];
  if (statement.replace) return ['insert', 'delete'];
  return statement.onDuplicate ? ['insert', 'update'] : ['insert'];
}

function changedTables(statement: Statement): NamedTable[] {
  if (statement.kind === 'insert') return [{ kind: 'table', table: statement.table, indexHints: [] }];
  if (statement.kind !== 'update' && statement.kind !== 'delete') return [];
  const joined = (source: typeof statement.from): NamedTable[] => {
    if (source.kind === 'join') return [...joined(source.left), ...joined(source.right)];
    return source.kind === 'table' ? [source] : [];
  };
  return joined(statement.from);
}

function usesOf(statement: Statement, [target]: NamedTable[]): TableUse[] {
  const finder = new TableFinder();
  if (statement.kind === 'update' || statement.kind === 'delete') return finder.change(statement).uses;
  if (statement.kind === 'select' || statement.kind === 'create-table')
    return statement.query ? finder.query(statement.query).uses : [];
  if (statement.kind !== 'insert') return finder.expressions(expressionsOf(statement)).uses;
  const { source, onDuplicate = [] } = statement;
  if (source.kind === 'query') finder.query(source.query);
  else for (const row of source.rows) finder.expressions(row);
  return [
    { node: target as NamedTable, use: 'write' },
    ...finder.expressions(onDuplicate.map(({ value }) => value)).uses,
  ];
}

function expressionsOf(statement: Statement): Expression[] {
  if (statement.kind === 'do') return statement.expressions;
  if (statement.kind === 'call') return statement.args;
  return statement.kind === 'set' ? statement.items.flatMap((item) => ('value' in item ? item.value : [])) : [];
}

interface Found {
  routines: Footprint['routines'];
  shared: Set<NamedTable>;
  hasQuery: boolean;
}

/** Finds, at any depth, the calls of functions that are not built in and the tables that are read FOR SHARE. */
function collect(tree: object, found: Found, sharing?: string[] | 'all'): void {
  const node = tree as Expression | NamedTable | { kind: 'block'; locking: { mode: string; tables?: string[] }[] };
  if (node.kind === 'literal') return;
  if (node.kind === 'call' && 'name' in node && (node.database || !isBuiltInFunction(node.name)))
    found.routines.push({ type: 'function', name: { database: node.database, name: node.name } });
  if (node.kind === 'table' && (sharing === 'all' || sharing?.includes(node.alias ?? node.table.name)))
    found.shared.add(node);
  found.hasQuery ||= node.kind === 'block';
  const clause = node.kind === 'block' ? node.locking.find(({ mode }) => mode === 'S') : undefined;
  const inside = node.kind === 'block' ? clause && (clause.tables ?? 'all') : sharing;
  for (const child of Array.isArray(tree) ? tree : Object.values(tree))
    if (typeof child === 'object' && child !== null) collect(child, found, inside);
}
