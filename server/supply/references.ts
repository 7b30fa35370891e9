/** What statements say about the tables that they use: their columns, and the rows that they look for. */
import { type Database, findColumn } from '../engine/index.js';
import type { ColumnReference, Expression, NamedTable, Statement, TableSource } from '../sql/index.js';

export interface Condition {
  column: string;
  /** `=` has a value for each member of an IN list. `join` has none, and names the other side. */
  operator: '=' | '<' | '>' | 'like' | 'join';
  values: Expression[];
  other?: { reference: Reference; column: string };
}

/** One use of a table in a statement. Column names are in lower case, but for `spelled`. */
export interface Reference {
  table: string;
  alias: string;
  /** Each column that is named, with the values that it is compared with or given. */
  columns: Map<string, { spelled: string; values: Expression[] }>;
  /** What a row must satisfy. Of an OR, the first branch. */
  conditions: Condition[];
  /** The rows of an INSERT, in the order of `columns` if it names any. */
  inserted?: {
    rows: Expression[][];
    namesColumns: boolean;
    isUpsert: boolean /** The table of its `SELECT *`. */;
    copies?: string;
  };
}

type Node = Record<string, unknown>;
type Block = { kind: string; from?: TableSource; where?: Expression };

const BLOCKS: unknown[] = ['block', 'update', 'delete'];

export function referencesOf(statement: Statement, database: Database): Reference[] {
  const hasColumn = (name: string, column: string): boolean | undefined => {
    const table = database.definition(name);
    return table && findColumn(table, column) !== undefined;
  };
  const all: Reference[] = [];
  const nodes = nodesOf(statement, true);
  const common = nodes.flatMap((node) => ('recursive' in node ? String(node.name) : []));
  if (statement.kind === 'insert') all.push(insertReference(statement));
  for (const block of nodes.filter(({ kind }) => BLOCKS.includes(kind)) as Block[]) {
    const own = namedTables(block.from)
      .filter(({ table }) => !common.includes(table.name))
      .map(({ table, alias }) => newReference(table.name, alias));
    all.push(...own);
    const resolve = ({ table, name }: ColumnReference): Reference | undefined =>
      table
        ? all.findLast(({ alias }) => alias === table.toLowerCase())
        : (own.find((each) => hasColumn(each.table, name)) ??
          own.find((each) => hasColumn(each.table, name) !== false));
    for (const node of nodesOf(block, false)) noteColumns(node, resolve);
    for (const condition of [block.where, ...joinConditions(block.from)].flatMap(conjunctsOf))
      noteCondition(condition, resolve);
  }
  return all;
}

function newReference(table: string, alias = table): Reference {
  return { table, alias: alias.toLowerCase(), columns: new Map(), conditions: [] };
}

function insertReference({
  table,
  columns,
  source,
  onDuplicate,
  replace,
  ignore,
}: Statement & { kind: 'insert' }): Reference {
  const reference = newReference(table.name);
  const block = source.kind === 'query' && source.query.kind === 'block' ? source.query : undefined;
  const selected = block?.items.flatMap((item) => (item.kind === 'all' ? [] : item.expression)) ?? [];
  const copies = block && selected.length === 0 ? namedTables(block.from)[0]?.table.name : undefined;
  const rows = source.kind === 'values' ? source.rows : selected.length > 0 ? [selected] : [];
  for (const [at, name] of (columns ?? []).entries())
    note(
      reference,
      name,
      rows.slice(0, 50).flatMap((row) => row[at] ?? []),
    );
  for (const { column, value } of onDuplicate ?? []) note(reference, column.name, [value]);
  const isUpsert = onDuplicate !== undefined || replace || ignore;
  return { ...reference, inserted: { rows, namesColumns: columns !== undefined, isUpsert, copies } };
}

function note(reference: Reference | undefined, spelled: string, values: Expression[]): void {
  const known = reference?.columns.get(spelled.toLowerCase());
  if (known) known.values.push(...values);
  else reference?.columns.set(spelled.toLowerCase(), { spelled, values });
}

type Resolve = (column: ColumnReference) => Reference | undefined;

function noteColumns(node: Node, resolve: Resolve): void {
  const expression = node as unknown as Expression;
  const assigned = node as { column?: ColumnReference; value?: Expression };
  if (expression.kind === 'column') note(resolve(expression), expression.name, []);
  else if (assigned.column && assigned.value) note(resolve(assigned.column), assigned.column.name, [assigned.value]);
  const tested = testOf(expression);
  if (tested) note(resolve(tested.column), tested.column.name, [...tested.values]);
}

function noteCondition(expression: Expression, resolve: Resolve): void {
  const tested = testOf(expression);
  const reference = tested && resolve(tested.column);
  if (!tested || !reference) return;
  const column = tested.column.name.toLowerCase();
  const [value] = tested.values;
  const other = value?.kind === 'column' && resolve(value);
  if (!other) reference.conditions.push({ column, operator: tested.operator, values: tested.values });
  else if (tested.operator === '=' && other !== reference) {
    const name = value.name.toLowerCase();
    reference.conditions.push({ column, operator: 'join', values: [], other: { reference: other, column: name } });
    other.conditions.push({ column: name, operator: 'join', values: [], other: { reference, column } });
  }
}

const MATCHING = { '=': '=', '<=>': '=', '<=': '=', '>=': '=', '<': '<', '>': '>', '<>': '>' } as const;

/** A test of one column, as the values that would pass it. */
function testOf(
  expression: Expression,
): { column: ColumnReference; operator: Condition['operator']; values: Expression[] } | undefined {
  if (expression.kind === 'comparison') {
    const { left, right } = expression;
    const operator = MATCHING[expression.operator];
    if (left.kind === 'column') return { column: left, operator, values: [right] };
    const mirrored = operator === '=' ? '=' : operator === '<' ? '>' : '<';
    return right.kind === 'column' ? { column: right, operator: mirrored, values: [left] } : undefined;
  }
  if (!('negated' in expression) || expression.negated || expression.operand.kind !== 'column') return undefined;
  const column = expression.operand;
  if (expression.kind === 'in') return { column, operator: '=', values: expression.list };
  if (expression.kind === 'between') return { column, operator: '=', values: [expression.low, expression.high] };
  if (expression.kind === 'like') return { column, operator: 'like', values: [expression.pattern] };
  const type = expression.test === 'NULL' ? 'null' : 'boolean';
  return { column, operator: '=', values: [{ kind: 'literal', type, text: expression.test }] };
}

function conjunctsOf(expression: Expression | undefined): Expression[] {
  if (expression?.kind === 'and') return expression.operands.flatMap(conjunctsOf);
  if (expression?.kind === 'or') return conjunctsOf(expression.operands[0]);
  return expression ? [expression] : [];
}

function nodesOf(root: object, intoBlocks: boolean): Node[] {
  const nodes = [root as Node];
  for (const node of nodes) {
    if (node.kind === 'literal') continue;
    for (const child of Object.values(node) as (Node | null)[])
      if (typeof child === 'object' && child !== null && (intoBlocks || child.kind !== 'block')) nodes.push(child);
  }
  return nodes;
}

function namedTables(source: TableSource | undefined): NamedTable[] {
  if (source?.kind === 'join') return [...namedTables(source.left), ...namedTables(source.right)];
  return source?.kind === 'table' ? [source] : [];
}

function joinConditions(source: TableSource | undefined): (Expression | undefined)[] {
  return source?.kind === 'join' ? [...joinConditions(source.left), ...joinConditions(source.right), source.on] : [];
}
