/** What a statement's text says about the rows that it looks for and the rows that it writes. */

import type { Dialect } from '../../../dialect/index.js';
import { type Column, findColumn, type TableDefinition, type Value } from '../../../engine/index.js';
import {
  type ColumnReference,
  type ComparisonOperator,
  childrenOf,
  type DataStatement,
  type Expression,
  type InsertStatement,
  type Query,
  type TableSource,
} from '../../../sql/index.js';
import type { Tables } from '../../decode.js';
import {
  ANYTHING,
  both,
  type Conjunction,
  compared,
  MAX_ALTERNATIVES,
  oneOf,
  type Place,
  type Source,
  type Test,
  valueFor,
} from './conditions.js';
import { constantFor } from './constants.js';
import { blankRow, type MadeRow } from './made-row.js';
import { plainValue } from './palette.js';

const MIRRORED: Partial<Record<ComparisonOperator, ComparisonOperator>> = {
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

export interface Demand {
  sources: Source[];
  alternatives: Conjunction[];
  /** The constants that it assigns. */
  assigned: (Place & { value: Value })[];
  /** The rows of its VALUES. */
  inserted: MadeRow[];
}

/** Conditions that it cannot follow are left out, and the engine has the last word on what matches. */
export function demandOf(statement: DataStatement, tables: Tables, dialect: Dialect, now?: number): Demand {
  const reader = new DemandReader(tables, dialect, now);
  reader.statement(statement);
  return reader.demand;
}

/** Values that satisfy the table's CHECK constraints, for the columns that they test and no unique key holds. */
export function checkedValues(table: TableDefinition, dialect: Dialect): [Column, Value][] {
  if (table.checks.length === 0) return [];
  const from: TableSource = { kind: 'table', table: { name: table.name }, indexHints: [] };
  const where: Expression = { kind: 'and', operands: table.checks.map(({ condition }) => condition) };
  const statement: DataStatement = { kind: 'delete', ignore: false, from, where, orderBy: [], hints: [] };
  const tests = demandOf(statement, () => table, dialect).alternatives[0]?.tests ?? [];
  return table.columns.flatMap((column): [Column, Value][] => {
    const own = tests.filter((test) => test.column === column);
    const isUnique = table.indexes.some(({ unique, parts }) => unique && parts.at(-1)?.column === column);
    if (isUnique || own.length === 0) return [];
    const plain = plainValue(column);
    const value = own.every((test) => test.accepts(plain)) ? plain : valueFor(own, 0);
    return value === undefined ? [] : [[column, value]];
  });
}

class DemandReader {
  readonly demand: Demand = { sources: [], alternatives: ANYTHING, assigned: [], inserted: [] };
  /** The innermost first. */
  private scope: Source[] = [];

  constructor(
    private readonly tables: Tables,
    private readonly dialect: Dialect,
    private readonly now: number | undefined,
  ) {}

  statement(statement: DataStatement): void {
    if (statement.kind === 'select') {
      this.query(statement.query);
    } else if (statement.kind === 'insert') {
      this.insert(statement);
    } else {
      for (const { query } of statement.with ?? []) this.query(query);
      this.from(statement.from);
      this.require(statement.where);
      for (const { column, value } of statement.kind === 'update' ? statement.assignments : [])
        this.assign(column, value);
    }
  }

  private assign(reference: ColumnReference, expression: Expression): void {
    const place = this.resolve(reference);
    const value = place && constantFor(expression, place.column, this.dialect, this.now);
    if (place && value !== undefined) this.demand.assigned.push({ ...place, value });
    this.subqueries(expression);
  }

  private insert({ table: name, columns, source }: InsertStatement): void {
    const table = this.tables(name.name);
    if (source.kind === 'query') this.query(source.query);
    if (!table || source.kind === 'query') return;
    const targets =
      columns?.map((column) => findColumn(table, column)) ?? table.columns.filter(({ hidden }) => !hidden);
    for (const expressions of source.rows) {
      const row = blankRow(table);
      for (const [at, expression] of expressions.entries()) {
        const column = targets[at];
        const value = column && constantFor(expression, column, this.dialect, this.now);
        if (column && !(column.autoIncrement && !value)) row.values[column.position] = value;
        this.subqueries(expression);
      }
      this.demand.inserted.push(row);
    }
  }

  /** Returns the column that the query gives first, if it is a plain one. */
  private query(query: Query): Place | undefined {
    for (const common of query.with ?? []) this.query(common.query);
    if (query.kind === 'union') return [this.query(query.left), this.query(query.right)][0];
    const outer = this.scope;
    if (query.from) this.from(query.from);
    this.require(query.where);
    const [first] = query.items;
    const given = first?.kind === 'expression' ? this.resolve(first.expression) : undefined;
    this.scope = outer;
    return given;
  }

  private from(source: TableSource): void {
    if (source.kind === 'json-table') return;
    if (source.kind === 'derived') {
      this.query(source.query);
    } else if (source.kind === 'join') {
      this.from(source.left);
      this.from(source.right);
      this.require(source.on);
      for (const name of source.using ?? []) this.join(name);
    } else {
      const table = this.tables(source.table.name);
      if (!table) return;
      const used = { table, alias: source.alias ?? source.table.name };
      this.demand.sources.push(used);
      this.scope = [used, ...this.scope];
    }
  }

  private join(name: string): void {
    const [right, left] = this.placesNamed({ kind: 'column', name });
    if (left && right) this.add([{ tests: [], links: [[left, right]] }]);
  }

  private add(alternatives: Conjunction[]): void {
    this.demand.alternatives = both(this.demand.alternatives, alternatives);
  }

  private require(condition: Expression | undefined): void {
    if (condition) this.add(this.condition(condition));
  }

  private subqueries(expression: Expression): void {
    if ('query' in expression) this.query(expression.query);
    for (const child of childrenOf(expression)) this.subqueries(child);
  }

  private placesNamed({ table, name }: ColumnReference): Place[] {
    return this.scope.flatMap((source) => {
      const column = table === undefined || table === source.alias ? findColumn(source.table, name) : undefined;
      return column ? [{ source, column }] : [];
    });
  }

  private resolve(expression: Expression): Place | undefined {
    if (expression.kind === 'subquery') return this.query(expression.query);
    return expression.kind === 'column' ? this.placesNamed(expression)[0] : undefined;
  }

  private condition(expression: Expression): Conjunction[] {
    if (expression.kind === 'and') return expression.operands.map((operand) => this.condition(operand)).reduce(both);
    if (expression.kind === 'or') {
      return expression.operands.flatMap((operand) => this.condition(operand)).slice(0, MAX_ALTERNATIVES);
    }
    if (expression.kind === 'comparison')
      return this.comparison(expression.left, expression.operator, expression.right);
    if (expression.kind === 'quantified') {
      return this.comparison(expression.operand, expression.operator, { kind: 'subquery', query: expression.query });
    }
    if (expression.kind === 'between' && !expression.negated) {
      const { operand, low, high } = expression;
      return both(this.comparison(operand, '>=', low), this.comparison(operand, '<=', high));
    }
    if (expression.kind === 'in' && expression.operand.kind === 'row' && !expression.negated) {
      return expression.list
        .slice(0, MAX_ALTERNATIVES)
        .flatMap((item) => this.comparison(expression.operand, '=', item));
    }
    const test = this.test(expression);
    if (!test) this.subqueries(expression);
    return test ? [{ tests: [test], links: [] }] : ANYTHING;
  }

  private comparison(left: Expression, operator: ComparisonOperator, right: Expression): Conjunction[] {
    if (left.kind === 'row' && right.kind === 'row' && operator === '=') {
      return left.items.map((item, at) => this.comparison(item, '=', right.items[at] ?? item)).reduce(both, ANYTHING);
    }
    const [a, b] = [this.resolve(left), this.resolve(right)];
    if (a && b) return operator === '=' ? [{ tests: [], links: [[a, b]] }] : ANYTHING;
    const place = a ?? b;
    const bound = place && constantFor(a ? right : left, place.column, this.dialect, this.now);
    if (!place || bound === undefined) return ANYTHING;
    return [{ tests: [compared(place, a ? operator : (MIRRORED[operator] ?? operator), bound)], links: [] }];
  }

  private test(expression: Expression): Test | undefined {
    if (expression.kind !== 'in' && expression.kind !== 'is' && expression.kind !== 'like') return undefined;
    const place = this.resolve(expression.operand);
    if (!place) return undefined;
    const constant = (item: Expression): Value | undefined => constantFor(item, place.column, this.dialect, this.now);
    if (expression.kind === 'is') {
      if (expression.test !== 'NULL') return undefined;
      return expression.negated ? compared(place, '>', null) : oneOf(place, [null]);
    }
    if (expression.negated) return undefined;
    if (expression.kind === 'in')
      return oneOf(
        place,
        expression.list.map(constant).filter((value) => value !== undefined),
      );
    const pattern = constant(expression.pattern);
    if (typeof pattern !== 'string') return undefined;
    const prefix = pattern.replace(/[%_].*/s, '').toLowerCase();
    const examples = ['', 'a', 'b'].map((filling) => pattern.replaceAll('%', filling));
    return { ...place, examples, accepts: (value) => String(value).toLowerCase().startsWith(prefix) };
  }
}
