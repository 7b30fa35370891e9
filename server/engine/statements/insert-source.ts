import { ER } from '../../base/server-errors.js';
import type { ColumnReference, Expression, InsertStatement, Query, SelectItem } from '../../sql/ast/index.js';
import type { Program } from '../catalog/programs.js';
import { type Column, findColumn, type Row, type TableDefinition } from '../catalog/schema.js';
import { SqlError } from '../errors.js';
import { openQuery, prepareExpressions } from '../query/index.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Table } from '../storage/table.js';
import { triggersOf } from '../table-access/row-changes.js';
import { columnOf, defaultOf, settleNulls, withGeneratedColumns } from '../table-access/row-rules.js';
import {
  type Compiled,
  evaluateConstant,
  implicitDefault,
  type StoreOptions,
  storeValue,
  type TypedValue,
  type Value,
} from '../values/index.js';

/** The rows that an INSERT brings, complete but for their AUTO_INCREMENT values. */
export interface NewRows {
  /** The columns that the statement gives. */
  columns: Column[];
  /** Undefined when a query brings them. */
  count: number | undefined;
  /** The query's columns and its current row. Those that only an upsert wants come last. */
  selected?: { columns: Pick<Column, 'name' | 'type'>[]; row: Row };
  next(): Running<Value[] | undefined>;
}

/** `alsoSelected` are columns of the query's tables that are wanted beside those that it inserts. */
export function openNewRows(
  statement: InsertStatement,
  table: Table,
  alsoSelected: ColumnReference[],
  frame: StatementFrame,
): Running<NewRows> {
  const { source } = statement;
  const builder = new RowBuilder(statement, table.definition, frame);
  return source.kind === 'values'
    ? listedRows(source.rows, builder, frame)
    : selectedRows(source.query, alsoSelected, table, builder, frame);
}

export function namedColumn(table: TableDefinition, name: string): Column {
  const column = findColumn(table, name);
  if (!column) throw new SqlError(ER.BAD_FIELD_ERROR, `Unknown column '${name}' in 'field list'`);
  return column;
}

export function refuseGenerated(table: TableDefinition, column: Column): void {
  if (column.generated)
    throw new SqlError(
      ER.NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN,
      `The value specified for generated column '${column.name}' in table '${table.name}' is not allowed.`,
    );
}

function* listedRows(lists: Expression[][], builder: RowBuilder, frame: StatementFrame): Running<NewRows> {
  const { table, columns } = builder;
  const computed: Expression[] = [];
  for (const [number, list] of lists.entries()) {
    builder.checkCount(list.length, number + 1);
    for (const expression of list)
      if (expression.kind !== 'literal' && !isBareDefault(expression)) computed.push(expression);
  }
  const resolve = (node: Expression): Compiled | undefined =>
    node.kind === 'column' ? columnOf(namedColumn(table, node.name), 0) : undefined;
  const formulas =
    computed.length > 0 ? yield* prepareExpressions(computed, frame, { changesData: true, resolve }) : [];
  const { environment } = frame;
  let [rowsRead, formulasUsed] = [0, 0];
  function* next(): Running<Value[] | undefined> {
    const list = lists[rowsRead++];
    if (!list) return undefined;
    const row = builder.blankRow();
    for (let at = 0; at < list.length; at++) {
      const [expression, column] = [list[at] as Expression, columns[at] as Column];
      if (expression.kind === 'literal') builder.store(row, column, evaluateConstant(expression, environment));
      else if (isBareDefault(expression)) builder.storeDefaultKeyword(row, column);
      else {
        const { type, evaluate } = formulas[formulasUsed++] as (typeof formulas)[number];
        builder.store(row, column, { value: yield* evaluate({ environment, rows: [row] }), type });
      }
    }
    if (builder.triggers.length > 0) yield* builder.fireTriggers(row);
    return builder.finish(row, lists.length > 1);
  }
  return { columns, count: lists.length, next };
}

function* selectedRows(
  query: Query,
  extra: ColumnReference[],
  target: Table,
  builder: RowBuilder,
  frame: StatementFrame,
): Running<NewRows> {
  const result = yield* openQuery(withItems(query, extra), frame, { target });
  const inserted = result.columns.slice(0, result.columns.length - extra.length);
  builder.checkCount(inserted.length, 1);
  const selected: NewRows['selected'] & {} = { columns: result.columns, row: [] };
  function* next(): Running<Value[] | undefined> {
    const values = yield* result.next();
    if (!values) return undefined;
    selected.row = values;
    const row = builder.blankRow();
    for (const [at, { type }] of inserted.entries())
      builder.store(row, builder.columns[at] as Column, { value: values[at] as Value, type });
    if (builder.triggers.length > 0) yield* builder.fireTriggers(row);
    return builder.finish(row, true);
  }
  return { columns: builder.columns, count: undefined, selected, next };
}

function withItems(query: Query, columns: ColumnReference[]): Query {
  if (columns.length === 0) return query;
  if (query.kind === 'union' || query.groupBy.length > 0)
    throw new SqlError(ER.BAD_FIELD_ERROR, `Unknown column '${columns[0]?.name}' in 'field list'`);
  const items = columns.map((expression): SelectItem => ({ kind: 'expression', expression, label: expression.name }));
  return { ...query, items: [...query.items, ...items] };
}

function isBareDefault(expression: Expression): boolean {
  return expression.kind === 'default' && !expression.column;
}

class RowBuilder {
  readonly columns: Column[];
  /** Those that fire before each insert. */
  readonly triggers: readonly Program[];
  private readonly omitted: Column[];
  private readonly options: StoreOptions;

  constructor(
    private readonly statement: InsertStatement,
    readonly table: TableDefinition,
    private readonly frame: StatementFrame,
  ) {
    const { columns, source } = statement;
    const givesNothing = source.kind === 'values' && source.rows[0]?.length === 0;
    if (columns?.length) this.columns = columns.map((name) => namedColumn(table, name));
    else this.columns = givesNothing ? [] : table.columns.filter((column) => !column.hidden);
    const repeated = this.columns.find((column, at) => this.columns.indexOf(column) < at);
    if (repeated) throw new SqlError(ER.FIELD_SPECIFIED_TWICE, `Column '${repeated.name}' specified twice`);
    this.triggers = triggersOf(frame, table, 'before', 'insert');
    this.omitted = table.columns.filter((column) => !this.columns.includes(column));
    this.options = { ...frame.storeOptions(table), row: 0 };
  }

  checkCount(values: number, row: number): void {
    if (values !== this.columns.length)
      throw new SqlError(ER.WRONG_VALUE_COUNT_ON_ROW, `Column count doesn't match value count at row ${row}`);
  }

  blankRow(): Value[] {
    this.options.row++;
    const row = new Array<Value>(this.table.columns.length).fill(null);
    for (const column of this.omitted)
      if (!dependsOnRow(column) && !this.isLeftToTriggers(column)) this.storeDefault(row, column);
    return row;
  }

  store(row: Value[], column: Column, { value, type }: TypedValue): void {
    refuseGenerated(this.table, column);
    row[column.position] = storeValue(value, type, column, this.options);
  }

  private storeDefault(row: Value[], column: Column): void {
    const value = defaultOf(this.frame, this.table, column, row);
    if (value === undefined && this.options.strict)
      throw new SqlError(ER.NO_DEFAULT_FOR_FIELD, `Field '${column.name}' doesn't have a default value`);
    row[column.position] = value === undefined ? implicitDefault(column.type) : value;
  }

  /** For an AUTO_INCREMENT column DEFAULT means 0, which NO_AUTO_VALUE_ON_ZERO then keeps. */
  storeDefaultKeyword(row: Value[], column: Column): void {
    if (column.autoIncrement) row[column.position] = 0;
    else this.storeDefault(row, column);
  }

  /** A column with no default is missed only if no trigger has given it a value. */
  private isLeftToTriggers(column: Column): boolean {
    return this.triggers.length > 0 && !column.default && !column.nullable;
  }

  *fireTriggers(row: Value[]): Running<void> {
    const { frame, table } = this;
    this.storeComputedDefaults(row);
    withGeneratedColumns(frame, table, row);
    yield* frame.programs.fireTriggers(this.triggers, { table, after: row }, frame);
    for (const column of this.omitted)
      if (row[column.position] === null && this.isLeftToTriggers(column)) this.storeDefault(row, column);
  }

  private storeComputedDefaults(row: Value[]): void {
    for (const column of this.omitted) if (dependsOnRow(column)) this.storeDefault(row, column);
  }

  /** Outside strict mode only a single row's NULL is an error. */
  finish(row: Value[], oneOfMany: boolean): Value[] {
    if (this.triggers.length === 0) this.storeComputedDefaults(row);
    settleNulls(this.frame, this.table, row, this.statement.ignore || (oneOfMany && !this.options.strict), true);
    withGeneratedColumns(this.frame, this.table, row);
    return row;
  }
}

function dependsOnRow(column: Column): boolean {
  return column.default !== undefined && column.default.kind !== 'literal';
}
