import { type Column, type Database, findColumn, type TableDefinition } from '../engine/index.js';
import type { ColumnReference, Expression, InsertStatement, Statement } from '../sql/ast/index.js';

/** What a placeholder is compared with or stored in. */
export interface Use {
  role: 'searched' | 'inserted' | 'assigned';
  table: TableDefinition;
  column: Column;
}

type Node = Record<string, unknown>;

/** By placeholder name. One that stands in a formula, as in `total + ?`, or in LIMIT, has no entry. */
export function usesIn(statement: Statement, database: Database): Map<string, Use[]> {
  const nodes = nodesOf(statement);
  const tables = tablesByAlias(nodes, statement, database);
  const uses = new Map<string, Use[]>();
  const note = (role: Use['role'], target: Expression | undefined, value: Expression | undefined): void => {
    if (target?.kind === 'row' && value?.kind === 'row') {
      for (const [at, item] of target.items.entries()) note(role, item, value.items[at]);
    }
    if (target?.kind !== 'column' || value?.kind !== 'placeholder') return;
    const found = resolve(target, tables);
    if (found) uses.set(value.name, [...(uses.get(value.name) ?? []), { role, ...found }]);
  };
  for (const node of nodes) for (const [a, b] of comparedIn(node as unknown as Expression)) note('searched', a, b);
  if (statement.kind === 'update')
    for (const { column, value } of statement.assignments) note('assigned', column, value);
  if (statement.kind === 'insert') {
    for (const { column, value } of statement.onDuplicate ?? []) note('assigned', column, value);
    const names = insertedColumns(statement, database.definition(statement.table.name));
    for (const row of statement.source.kind === 'values' ? statement.source.rows : []) {
      for (const [at, name] of names.entries()) note('inserted', { kind: 'column', name }, row[at]);
    }
  }
  return uses;
}

/** The columns that a statement's conditions compare with anything. */
export function searchedColumns(statement: Statement, database: Database): Column[] {
  const nodes = nodesOf(statement);
  const tables = tablesByAlias(nodes, statement, database);
  const compared = nodes.flatMap((node) => comparedIn(node as unknown as Expression).map(([target]) => target));
  return compared
    .flatMap((target) => (target.kind === 'row' ? target.items : target))
    .flatMap((target) => (target.kind === 'column' ? (resolve(target, tables)?.column ?? []) : []));
}

export function insertedColumns({ columns }: InsertStatement, table: TableDefinition | undefined): string[] {
  return columns ?? table?.columns.filter(({ hidden }) => !hidden).map(({ name }) => name) ?? [];
}

function nodesOf(root: unknown): Node[] {
  const nodes = [root as Node];
  for (const node of nodes) {
    for (const child of Object.values(node)) if (typeof child === 'object' && child !== null) nodes.push(child as Node);
  }
  return nodes;
}

function comparedIn(node: Expression): [Expression, Expression][] {
  switch (node.kind) {
    case 'comparison':
      return [
        [node.left, node.right],
        [node.right, node.left],
      ];
    case 'between':
      return [
        [node.operand, node.low],
        [node.operand, node.high],
      ];
    case 'in':
      return node.list.map((item) => [node.operand, item]);
    case 'like':
      return [[node.operand, node.pattern]];
    default:
      return [];
  }
}

function tablesByAlias(nodes: Node[], statement: Statement, database: Database): [string, TableDefinition][] {
  const named = nodes.filter((node) => node.kind === 'table' || (node as unknown) === statement);
  return named.flatMap((node) => {
    const { table, alias } = node as { table?: { name: string }; alias?: string };
    const definition = table && database.definition(table.name);
    return definition ? [[(alias ?? table.name).toLowerCase(), definition]] : [];
  });
}

function resolve(reference: ColumnReference, tables: [string, TableDefinition][]): Omit<Use, 'role'> | undefined {
  for (const [alias, table] of tables) {
    const column = findColumn(table, reference.name);
    if (column && (reference.table?.toLowerCase() ?? alias) === alias) return { table, column };
  }
  return undefined;
}
