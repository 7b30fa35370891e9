/** What a log's statements say of a table whose definition is not at hand: its columns, and their values. */
import {
  childrenOf,
  type DataStatement,
  type Expression,
  type Literal,
  type NamedTable,
  type Query,
  type TableSource,
} from '../../sql/index.js';

export interface Mention {
  name: string;
  literals: Literal[];
  /** The type that something other than a literal suggests. */
  hint?: 'number' | 'time';
  /** How a condition tests it, bare. */
  tested?: 'equal' | 'range';
  inserted?: boolean;
  assigned?: boolean;
}

const TIME_FUNCTIONS = /^(?:NOW|SYSDATE|CURDATE|CURRENT_\w+|UTC_\w+|DATE\w*|FROM_UNIXTIME|STR_TO_DATE)$/;

/** The columns of one table, by name in lower case, in the order first met. */
export class Mentions {
  readonly columns = new Map<string, Mention>();
  /** For each statement that searches the table, the columns that an index could serve. */
  readonly searches: Mention[][] = [];
  /** An INSERT names no columns, so the table must have just these. */
  isClosed = false;

  constructor(private readonly table: string) {}

  column(name: string): Mention {
    const mention = this.columns.get(name.toLowerCase()) ?? { name, literals: [] };
    this.columns.set(name.toLowerCase(), mention);
    return mention;
  }

  read(statement: DataStatement): void {
    if (statement.kind === 'select') this.query(statement.query);
    else if (statement.kind !== 'insert') {
      const scope = this.search(statement.from, statement.where);
      for (const { expression } of statement.orderBy) this.expression(expression, scope);
      for (const { column, value } of statement.kind === 'update' ? statement.assignments : [])
        this.assignment(column, value, scope);
    } else {
      const { source, columns, onDuplicate = [] } = statement;
      if (source.kind === 'query') this.query(source.query);
      if (!this.isOwn(statement.table.name)) return;
      const scope = [{ kind: 'table' as const, table: statement.table, indexHints: [] }];
      for (const { column, value } of onDuplicate) this.assignment(column, value, scope);
      const selected = source.kind === 'query' && source.query.kind === 'block' ? source.query.items : [];
      const rows =
        source.kind === 'values'
          ? source.rows
          : [selected.flatMap((item) => ('expression' in item ? item.expression : []))];
      const targets = columns?.map((name) => this.column(name)) ?? this.positional(rows[0] ?? []);
      for (const [at, target] of targets.entries()) {
        target.inserted = true;
        for (const row of rows) note(target, row[at]);
      }
    }
  }

  /** Columns that other statements have named take the places whose values they share, and then any of their type. */
  private positional(row: Expression[]): Mention[] {
    if (this.isClosed) return [...this.columns.values()];
    this.isClosed = true;
    const places: (Mention | undefined)[] = row.map(() => undefined);
    const literalAt = (at: number): Literal | undefined => (row[at]?.kind === 'literal' ? row[at] : undefined);
    for (const mention of this.columns.values()) {
      const free = [...places.keys()].filter((at) => !places[at]);
      const same = free.find((at) => mention.literals.some(({ text }) => text === literalAt(at)?.text));
      const alike = free.filter((at) => (mention.literals[0]?.type ?? 'integer') === literalAt(at)?.type);
      const place = /^id$/i.test(mention.name) ? free[0] : (same ?? alike.find((at) => at > 0) ?? free.at(-1));
      if (place !== undefined) places[place] = mention;
    }
    this.columns.clear();
    return places.map((known, at) => {
      const mention = known ?? { name: `column${at + 1}`, literals: [] };
      this.columns.set(mention.name.toLowerCase(), mention);
      return mention;
    });
  }

  private isOwn(name: string | undefined): boolean {
    return name?.toLowerCase() === this.table.toLowerCase();
  }

  private query(query: Query, outer: NamedTable[] = []): void {
    if (query.kind === 'union') {
      this.query(query.left, outer);
      this.query(query.right, outer);
      return;
    }
    const scope = this.search(query.from, query.where, outer);
    const labels = query.items.flatMap((item) => ('alias' in item && item.alias) || []);
    const others = [...query.groupBy, ...query.orderBy.map(({ expression }) => expression)];
    for (const item of query.items) if (item.kind === 'expression') this.expression(item.expression, scope);
    for (const other of others)
      if (other.kind !== 'column' || !labels.includes(other.name)) this.expression(other, scope);
  }

  private search(from: TableSource | undefined, where: Expression | undefined, outer: NamedTable[] = []): NamedTable[] {
    const sources = from ? leavesOf(from) : [];
    const scope = [...sources.filter((source) => source.kind === 'table'), ...outer];
    for (const source of sources) if (source.kind === 'derived') this.query(source.query);
    const tested = [...(where ? [where] : []), ...(from ? joinConditions(from) : [])].flatMap((condition) => {
      this.expression(condition, scope);
      return this.tests(condition, scope);
    });
    if (tested.length > 0) this.searches.push([...new Set(tested)]);
    return scope;
  }

  private tests(condition: Expression, scope: NamedTable[]): Mention[] {
    if (condition.kind === 'and' || condition.kind === 'or')
      return condition.operands.flatMap((operand) => this.tests(operand, scope));
    if (!/^(?:comparison|in|between|like|is|quantified)$/.test(condition.kind)) return [];
    const operands = childrenOf(condition);
    const isEqual = 'operator' in condition ? condition.operator === '=' : /^(?:in|is)$/.test(condition.kind);
    return operands.flatMap((operand) => {
      const mention = this.resolve(operand, scope);
      if (!mention) return [];
      for (const other of operands) note(mention, other);
      mention.tested = isEqual ? 'equal' : (mention.tested ?? 'range');
      return mention;
    });
  }

  private assignment(column: Expression, value: Expression, scope: NamedTable[]): void {
    const target = this.resolve(column, scope);
    if (target) note(Object.assign(target, { assigned: true }), value);
    this.expression(value, scope);
  }

  private expression(expression: Expression, scope: NamedTable[]): void {
    this.resolve(expression, scope);
    if ('query' in expression) this.query(expression.query, scope);
    for (const child of childrenOf(expression)) this.expression(child, scope);
  }

  /** A bare name is taken to be the first table's. */
  private resolve(expression: Expression, scope: NamedTable[]): Mention | undefined {
    if (expression.kind !== 'column') return undefined;
    const source = scope.find(({ alias, table }) => [undefined, alias ?? table.name].includes(expression.table));
    return this.isOwn(source?.table.name) ? this.column(expression.name) : undefined;
  }
}

export function mentionsOf(table: string, statements: DataStatement[]): Mentions {
  const mentions = new Mentions(table);
  const isPositional = (statement: DataStatement): number => Number(statement.kind === 'insert' && !statement.columns);
  for (const statement of statements.toSorted((a, b) => isPositional(a) - isPositional(b))) mentions.read(statement);
  return mentions;
}

function note(mention: Mention, value: Expression | undefined): void {
  if (value?.kind === 'literal' && value.type !== 'null') mention.literals.push(value);
  else if (value && isTime(value)) mention.hint = 'time';
  else if (value?.kind === 'arithmetic' || value?.kind === 'aggregate') mention.hint ??= 'number';
}

function isTime(expression: Expression): boolean {
  if (expression.kind === 'call') return TIME_FUNCTIONS.test(expression.name);
  return (
    expression.kind === 'arithmetic' &&
    childrenOf(expression).some((child) => child.kind === 'interval' || isTime(child))
  );
}

function leavesOf(source: TableSource): TableSource[] {
  return source.kind === 'join' ? [...leavesOf(source.left), ...leavesOf(source.right)] : [source];
}

function joinConditions(source: TableSource): Expression[] {
  if (source.kind !== 'join') return [];
  return [...joinConditions(source.left), ...joinConditions(source.right), ...(source.on ? [source.on] : [])];
}
