import { ER } from '../../../base/server-errors.js';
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
import { qualifiedName } from '../../catalog/names.js';
import type { ViewDefinition } from '../../catalog/view.js';
import { SqlError, Unmodelled } from '../../errors.js';
import type { Running } from '../../running.js';
import type { Table } from '../../storage/table.js';
import type { StatementContext, SystemView } from '../context.js';
import { isMergeableView } from './merging.js';

export type OpenTables = Map<NamedTable, Table | SystemView | ViewDefinition>;

export interface TableUse {
  node: NamedTable;
  use: 'read' | 'write';
}

export function* openTables(uses: readonly TableUse[], context: StatementContext): Running<OpenTables> {
  const tables: OpenTables = new Map();
  yield* openInto(tables, uses, context, []);
  return tables;
}

/** @param within The views that these names stand in, the outermost first. */
function* openInto(
  tables: OpenTables,
  uses: readonly TableUse[],
  context: StatementContext,
  within: ViewDefinition[],
): Running<void> {
  for (const { node, use } of uses) {
    const view = context.hasViews ? yield* context.openView(node.table, use, node.alias) : undefined;
    const opened = view ?? context.systemView(node.table) ?? (yield* context.openTable(node.table, use, node.alias));
    if ('definition' in opened && opened.definition.source.temporary && [...tables.values()].includes(opened))
      throw reopenedTable(aliasOf(node));
    tables.set(node, opened);
    if (!view) continue;
    if (within.includes(view))
      throw new SqlError(
        ER.VIEW_RECURSIVE,
        `\`${view.place.database}\`.\`${view.place.written}\` contains view recursion`,
      );
    try {
      yield* openInto(tables, tablesOfView(view, use), context, [...within, view]);
    } catch (error) {
      throw blamedOnView(error, view);
    }
  }
}

export function reopenedTable(alias: string): SqlError {
  return new SqlError(ER.CANT_REOPEN_TABLE, `Can't reopen table: '${alias}'`);
}

export function queryOf({ query, place }: ViewDefinition): Query {
  if (query.kind === 'unmodelled') throw new Unmodelled(`${query.what}, which the view ${place.name} uses`);
  return query;
}

/** What a statement does to a view, it does to the tables in the view's FROM, unless the view must be materialized. */
export function tablesOfView(view: ViewDefinition, use: TableUse['use']): TableUse[] {
  return new TableFinder().query(queryOf(view), use === 'write' && isMergeableView(view)).uses;
}

/** A table or column that a view has lost is the view's error. */
export function blamedOnView(error: unknown, { place }: ViewDefinition): unknown {
  if (!(error instanceof SqlError && [ER.NO_SUCH_TABLE, ER.BAD_FIELD_ERROR, ER.SP_DOES_NOT_EXIST].includes(error.code)))
    return error;
  const fault =
    'references invalid table(s) or column(s) or function(s) or definer/invoker of view lack rights to use them';
  return new SqlError(ER.VIEW_INVALID, `View '${qualifiedName(place)}' ${fault}`);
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

  query(query: Query, isWritten = false): this {
    const outerNames = this.commonNames;
    this.common(query.with);
    if (query.kind === 'union') this.query(query.left).query(query.right);
    else {
      if (query.from)
        this.source(query.from, (node) => isWritten || lockingClauseFor(query, aliasOf(node))?.mode === 'X');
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
