import type {
  CommonTable,
  ConstraintSpecification,
  DataStatement,
  Expression,
  Query,
  Statement,
  TableName,
  TableSource,
} from './index.js';

function present<Item>(...items: (Item | undefined)[]): Item[] {
  return items.filter((item) => item !== undefined);
}

/** The expressions directly inside one, in the order written. It does not enter subqueries. */
export function childrenOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case 'and':
    case 'or':
    case 'xor':
      return expression.operands;
    case 'not':
    case 'unary':
    case 'is':
    case 'cast':
    case 'collate':
    case 'quantified':
      return [expression.operand];
    case 'comparison':
    case 'arithmetic':
      return [expression.left, expression.right];
    case 'between':
      return [expression.operand, expression.low, expression.high];
    case 'in':
      return [expression.operand, ...expression.list];
    case 'like':
      return present(expression.operand, expression.pattern, expression.escape);
    case 'row':
      return expression.items;
    case 'case': {
      const branches = expression.branches.flatMap(({ when, result }) => [when, result]);
      return [...present(expression.operand), ...branches, ...present(expression.otherwise)];
    }
    case 'interval':
      return [expression.amount];
    case 'assign-variable':
      return [expression.value];
    case 'call':
      return expression.args;
    case 'window': {
      const { partitionBy, orderBy } = expression.over;
      return [...expression.args, ...partitionBy, ...orderBy.map((term) => term.expression)];
    }
    case 'aggregate':
      return [...expression.args, ...(expression.orderBy ?? []).map((term) => term.expression)];
    default:
      return [];
  }
}

/** Every table that a statement names, at any depth and as often as it is named. Common tables are left out. */
export function tablesOf(statement: Statement): TableName[] {
  const finder = new TableFinder();
  finder.statement(statement);
  return finder.tables;
}

class TableFinder {
  readonly tables: TableName[] = [];
  /** The names of the common tables in scope. */
  private readonly common: string[] = [];

  statement(statement: Statement): void {
    this.add(definedTables(statement));
    switch (statement.kind) {
      case 'select':
      case 'insert':
      case 'update':
      case 'delete':
        this.data(statement);
        break;
      case 'create-table':
        if (statement.query) this.query(statement.query);
        break;
      case 'create-view':
        if (statement.query.kind !== 'unmodelled') this.query(statement.query);
        break;
      case 'set':
        for (const item of statement.items) if (item.kind !== 'names') this.expression(item.value);
        break;
      case 'do':
        for (const expression of statement.expressions) this.expression(expression);
        break;
      case 'call':
        for (const expression of statement.args) this.expression(expression);
        break;
      case 'show-variables':
        this.expression(statement.where);
    }
  }

  private add(tables: TableName[]): void {
    for (const table of tables) this.tables.push(table);
  }

  private data(statement: DataStatement): void {
    if (statement.kind === 'select') this.query(statement.query);
    else if (statement.kind === 'insert') {
      this.tables.push(statement.table);
      if (statement.source.kind === 'query') this.query(statement.source.query);
      else for (const row of statement.source.rows) for (const value of row) this.expression(value);
      for (const { value } of statement.onDuplicate ?? []) this.expression(value);
    } else {
      this.enter(statement.with);
      this.source(statement.from);
      if (statement.kind === 'update') for (const { value } of statement.assignments) this.expression(value);
      this.expression(statement.where);
      for (const term of statement.orderBy) this.expression(term.expression);
    }
  }

  private enter(commonTables: CommonTable[] = []): void {
    for (const { name, query, recursive } of commonTables) {
      if (recursive) this.common.push(name);
      this.query(query);
      if (!recursive) this.common.push(name);
    }
  }

  private query(query: Query): void {
    const outerScope = this.common.length;
    this.enter(query.with);
    if (query.kind === 'union') {
      this.query(query.left);
      this.query(query.right);
    } else {
      if (query.from) this.source(query.from);
      for (const item of query.items) if (item.kind === 'expression') this.expression(item.expression);
      for (const expression of [query.where, ...query.groupBy, query.having]) this.expression(expression);
    }
    for (const term of query.orderBy) this.expression(term.expression);
    this.common.length = outerScope;
  }

  private source(source: TableSource): void {
    if (source.kind === 'derived') this.query(source.query);
    else if (source.kind === 'json-table') this.expression(source.document);
    else if (source.kind === 'join') {
      this.source(source.left);
      this.source(source.right);
      this.expression(source.on);
    } else if (source.table.database || !this.common.includes(source.table.name)) this.tables.push(source.table);
  }

  private expression(expression: Expression | undefined): void {
    if (!expression || expression.kind === 'literal') return;
    for (const child of childrenOf(expression)) this.expression(child);
    if ('query' in expression) this.query(expression.query);
  }
}

/** The tables that a definition or a control statement names outside any query. */
function definedTables(statement: Statement): TableName[] {
  switch (statement.kind) {
    case 'create-table':
      return [...present(statement.table, statement.like), ...statement.constraints.flatMap(parentOf)];
    case 'alter-table': {
      const others = statement.alterations.flatMap((alteration) => {
        if (alteration.kind === 'add-constraint') return parentOf(alteration.constraint);
        return alteration.kind === 'rename-table' ? [alteration.to] : [];
      });
      return [statement.table, ...others];
    }
    case 'truncate-table':
    case 'show-create-table':
      return [statement.table];
    case 'drop-table':
    case 'analyze-table':
    case 'optimize-table':
    case 'flush-tables':
      return statement.tables;
    case 'create-program':
      return present(statement.trigger?.table);
    case 'lock-tables':
      return statement.tables.map(({ table }) => table);
    case 'rename-table':
      return statement.renames.flatMap(({ from, to }) => [from, to]);
    default:
      return [];
  }
}

function parentOf(constraint: ConstraintSpecification): TableName[] {
  return constraint.kind === 'foreign-key' ? [constraint.parent] : [];
}
