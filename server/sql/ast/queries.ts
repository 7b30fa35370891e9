export interface TableName {
  database?: string;
  name: string;
}

/**
 * `text` is exact: digits with their sign as written, a string with its escapes decoded, bare hex or bit digits, or
 * NULL, TRUE or FALSE.
 */
export interface Literal {
  kind: 'literal';
  type: 'null' | 'boolean' | 'integer' | 'decimal' | 'float' | 'string' | 'hex' | 'bit' | 'date' | 'time' | 'timestamp';
  text: string;
  /** The introducer of `_binary 'a'` or `N'a'`, in lower case. */
  charset?: string;
}

export interface ColumnReference {
  kind: 'column';
  database?: string;
  table?: string;
  name: string;
}

/** A stored program's parameter or local variable, by its number there, or a column of a trigger's row. */
export interface ProgramVariable {
  kind: 'program-variable';
  name: string;
  place: number | 'NEW' | 'OLD';
}

export type VariableTarget = ProgramVariable | { kind: 'user-variable'; name: string };

export type ComparisonOperator = '=' | '<=>' | '<>' | '<' | '<=' | '>' | '>=';
export type ArithmeticOperator = '+' | '-' | '*' | '/' | 'DIV' | '%' | '&' | '|' | '^' | '<<' | '>>';

export interface TypeSpecification {
  /** Lower case, with synonyms resolved: `int`, `bigint`, `decimal`, `varchar`, `datetime`; in casts also `signed`, `unsigned`. */
  name: string;
  length?: number;
  scale?: number;
  unsigned?: boolean;
  zerofill?: boolean;
  /** The BINARY attribute of a character type. */
  binary?: boolean;
  charset?: string;
  collation?: string;
  members?: string[];
  /** `CAST(... AS type ARRAY)`, which defines a multi-valued index. */
  array?: boolean;
}

export type AggregateName =
  | 'COUNT'
  | 'SUM'
  | 'AVG'
  | 'MIN'
  | 'MAX'
  | 'GROUP_CONCAT'
  | 'BIT_AND'
  | 'BIT_OR'
  | 'BIT_XOR'
  | 'JSON_ARRAYAGG'
  | 'JSON_OBJECTAGG'
  | 'STDDEV_POP'
  | 'STDDEV_SAMP'
  | 'VAR_POP'
  | 'VAR_SAMP';

export interface Aggregate {
  kind: 'aggregate';
  name: AggregateName;
  /** Empty for `COUNT(*)`. */
  args: Expression[];
  distinct: boolean;
  orderBy?: OrderTerm[];
  separator?: string;
}

export type WindowFunctionName =
  | 'ROW_NUMBER'
  | 'RANK'
  | 'DENSE_RANK'
  | 'PERCENT_RANK'
  | 'CUME_DIST'
  | 'NTILE'
  | 'LAG'
  | 'LEAD'
  | 'FIRST_VALUE'
  | 'LAST_VALUE'
  | 'NTH_VALUE';

/** PRECEDING and FOLLOWING with no distance are UNBOUNDED. */
export interface FrameBound {
  side: 'PRECEDING' | 'CURRENT ROW' | 'FOLLOWING';
  distance?: Expression;
}

export interface WindowSpecification {
  /** The named window that it builds on. Reading fills in that one's clauses, and leaves this absent. */
  base?: string;
  partitionBy: Expression[];
  orderBy: OrderTerm[];
  frame?: { unit: 'ROWS' | 'RANGE'; start: FrameBound; end: FrameBound };
}

export interface WindowCall {
  kind: 'window';
  name: WindowFunctionName | AggregateName;
  args: Expression[];
  over: WindowSpecification;
}

export type Subquery =
  | { kind: 'subquery'; query: Query }
  | { kind: 'exists'; query: Query }
  /** `IN (SELECT ...)` is `= ANY`, and `NOT IN` is a `not` around it. */
  | { kind: 'quantified'; operand: Expression; operator: ComparisonOperator; quantifier: 'ANY' | 'ALL'; query: Query };

export type Expression =
  | Literal
  | ColumnReference
  | ProgramVariable
  | Aggregate
  | WindowCall
  | Subquery
  /** `?` is named by its position in the statement, from "1". */
  | { kind: 'placeholder'; name: string; positional: boolean }
  | { kind: 'user-variable'; name: string }
  | { kind: 'assign-variable'; name: string; value: Expression }
  | { kind: 'system-variable'; name: string; global: boolean }
  | { kind: 'default'; column?: ColumnReference }
  /** `VALUES(column)` in an upsert. */
  | { kind: 'inserted-value'; column: ColumnReference }
  | { kind: 'and' | 'or' | 'xor'; operands: Expression[] }
  | { kind: 'not'; operand: Expression }
  | { kind: 'unary'; operator: '-' | '~'; operand: Expression }
  | { kind: 'comparison'; operator: ComparisonOperator; left: Expression; right: Expression }
  | { kind: 'arithmetic'; operator: ArithmeticOperator; left: Expression; right: Expression }
  | { kind: 'is'; operand: Expression; test: 'NULL' | 'TRUE' | 'FALSE'; negated: boolean }
  | { kind: 'between'; operand: Expression; low: Expression; high: Expression; negated: boolean }
  | { kind: 'in'; operand: Expression; list: Expression[]; negated: boolean }
  | { kind: 'like'; operand: Expression; pattern: Expression; escape?: Expression; negated: boolean }
  | { kind: 'row'; items: Expression[] }
  | { kind: 'case'; operand?: Expression; branches: { when: Expression; result: Expression }[]; otherwise?: Expression }
  | { kind: 'cast'; operand: Expression; type: TypeSpecification }
  | { kind: 'collate'; operand: Expression; collation: string }
  /** Stands only beside `+` or `-`, or as an argument of a date function. `unit` is upper case. */
  | { kind: 'interval'; amount: Expression; unit: string }
  /**
   * `name` is upper case. Special syntax becomes plain arguments: `a->'$.x'` is JSON_EXTRACT, REGEXP is REGEXP_LIKE,
   * `a MEMBER OF (b)` is a call named MEMBER OF,
   * `TRIM(LEADING x FROM s)` is `TRIM(s, x, 'LEADING')`, and the unit of EXTRACT or TIMESTAMPDIFF is a first string.
   */
  | { kind: 'call'; name: string; args: Expression[]; database?: string };

export interface OrderTerm {
  expression: Expression;
  descending: boolean;
}

export interface Limit {
  count: Expression;
  offset?: Expression;
}

export interface IndexHint {
  action: 'use' | 'force' | 'ignore';
  purpose?: 'join' | 'order' | 'group';
  indexes: string[];
}

/** One hint of an optimizer-hint comment: `INDEX(t a, b)` has the name INDEX and the arguments t, a and b. */
export interface OptimizerHint {
  name: string;
  args: string[];
}

export interface NamedTable {
  kind: 'table';
  table: TableName;
  alias?: string;
  partitions?: string[];
  indexHints: IndexHint[];
}

/** What a column of JSON_TABLE gives for a missing or unfit value: an error, or a default as JSON text. Absent for NULL. */
export type JsonFallback = 'error' | { default: string };

export type JsonTableColumn =
  | { kind: 'ordinality'; name: string }
  | {
      kind: 'value' | 'exists';
      name: string;
      type: TypeSpecification;
      path: string;
      onEmpty?: JsonFallback;
      onError?: JsonFallback;
    }
  | { kind: 'nested'; path: string; columns: JsonTableColumn[] };

export interface JsonTable {
  kind: 'json-table';
  document: Expression;
  path: string;
  columns: JsonTableColumn[];
  alias: string;
}

export type TableSource =
  | NamedTable
  | JsonTable
  | { kind: 'derived'; query: Query; alias: string; columns?: string[]; lateral?: boolean }
  /** A comma and CROSS JOIN are inner joins. */
  | {
      kind: 'join';
      type: 'inner' | 'left' | 'right' | 'straight';
      left: TableSource;
      right: TableSource;
      on?: Expression;
      using?: string[];
      natural?: boolean;
    };

export type SelectItem =
  | { kind: 'all'; table?: string }
  /** `label` heads the result's column: the alias, or else the expression as written. */
  | { kind: 'expression'; expression: Expression; alias?: string; label: string };

export type WaitPolicy = 'wait' | 'nowait' | 'skip-locked';

export interface LockingClause {
  mode: 'S' | 'X';
  /** The tables of `OF`; absent for all of the block's tables. */
  tables?: string[];
  policy: WaitPolicy;
}

export interface CommonTable {
  name: string;
  columns?: string[];
  query: Query;
  recursive: boolean;
}

export interface QueryBlock {
  kind: 'block';
  with?: CommonTable[];
  distinct: boolean;
  straightJoin: boolean;
  /** SQL_CALC_FOUND_ROWS: the scan goes on past LIMIT, to count the rest. */
  countsFoundRows?: boolean;
  items: SelectItem[];
  /** Absent with no FROM, and for DUAL. */
  from?: TableSource;
  where?: Expression;
  groupBy: Expression[];
  rollup?: boolean;
  having?: Expression;
  orderBy: OrderTerm[];
  limit?: Limit;
  locking: LockingClause[];
  hints: OptimizerHint[];
}

export interface Union {
  kind: 'union';
  /** Absent for UNION itself. */
  operator?: 'EXCEPT' | 'INTERSECT';
  with?: CommonTable[];
  all: boolean;
  left: Query;
  right: Query;
  orderBy: OrderTerm[];
  limit?: Limit;
}

export type Query = QueryBlock | Union;
