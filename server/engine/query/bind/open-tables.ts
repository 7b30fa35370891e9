import type {
  CommonTable,
  DeleteStatement,
  Expression,
  NamedTable,
  Query,
  QueryBlock,
  TableSource,
  UpdateStatement,
} from '../../../sql/ast/index.js';
import { childrenOf } from '../../../sql/index.js';
import type { Running } from '../../running.js';
import type { Table } from '../../storage/table.js';
import type { StatementContext, SystemView } from '../context.js';

export type OpenTables = Map<NamedTable, Table | SystemView>;

export interface TableUse {
  node: NamedTable;
  use: 'read' | 'write';
}

export function* openTables(uses: readonly TableUse[], context: StatementContext): Running<OpenTables> {
  const tables: OpenTables = new Map();
  for (const { node, use } of uses) {
    tables.set(node, context.systemView(node.table) ?? (yield* context.openTable(node.table, use, node.alias)));
  }
  return tables;
}

export function aliasOf(node: NamedTable): string {
  return node.alias ?? node.table.name;
}

export function lockingClauseFor(block: QueryBlock, alias: string): QueryBlock['locking'][number] | undefined {
  return block.locking.find((clause) => clause.tables?.includes(alias) ?? true);
}

/** Lists the tables that a statement names, in the order in which the server opens them. */
export class TableFinder {
  readonly uses: TableUse[] = [];
  private commonNames: string[] = [];

  query(query: Query): this {
    const outerNames = this.commonNames;
    this.common(query.with);
    if (query.kind === 'union') this.query(query.left).query(query.right);
    else {
      if (query.from) this.source(query.from, (node) => lockingClauseFor(query, aliasOf(node))?.mode === 'X');
      const items = query.items.map((item) => (item.kind === 'expression' ? item.expression : undefined));
      this.expressions([...items, query.where, ...query.groupBy, query.having]);
    }
    this.expressions(query.orderBy.map((term) => term.expression));
    this.commonNames = outerNames;
    return this;
  }

  change(statement: UpdateStatement | DeleteStatement): this {
    this.common(statement.with);
    const targets = statement.kind === 'delete' ? statement.targets : undefined;
    this.source(statement.from, (node) => targets?.some((target) => target.name === aliasOf(node)) ?? true);
    const values = statement.kind === 'update' ? statement.assignments.map((assignment) => assignment.value) : [];
    return this.expressions([...values, statement.where, ...statement.orderBy.map((term) => term.expression)]);
  }

  expressions(expressions: readonly (Expression | undefined)[]): this {
    for (const expression of expressions) {
      if (!expression || expression.kind === 'literal') continue;
      this.expressions(childrenOf(expression));
      if ('query' in expression) this.query(expression.query);
    }
    return this;
  }

  private common(tables: CommonTable[] = []): void {
    for (const { name, query, recursive } of tables) {
      if (!recursive) this.query(query);
      this.commonNames = [...this.commonNames, name];
      if (recursive) this.query(query);
    }
  }

  private source(source: TableSource, isWritten: (node: NamedTable) => boolean): void {
    if (source.kind === 'derived') this.query(source.query);
    else if (source.kind === 'json-table') this.expressions([source.document]);
    else if (source.kind === 'join') {
      this.source(source.left, isWritten);
      this.source(source.right, isWritten);
      this.expressions([source.on]);
    } else if (source.table.database !== undefined || !this.commonNames.includes(source.table.name)) {
      this.uses.push({ node: source, use: isWritten(source) ? 'write' : 'read' });
    }
  }
}
