import type { Dialect } from '../../dialect/index.js';
import type { Expression, ProgramVariable } from '../../sql/ast/index.js';
import type { WorkBudget } from './budget.js';
import type { Moment } from './calendar.js';
import type { Progress } from './progress.js';

/**
 * Always a primitive, and read together with its type. One stored value has one spelling, so `===` means "same bytes".
 *
 * | Kind | Value |
 * |---|---|
 * | integer, year, bit | a number when safe, else a bigint |
 * | decimal | such an integer, counting units of the last digit: 12.50 in DECIMAL(5,2) is 1250 |
 * | float | a number |
 * | string | its characters; CHAR has no trailing spaces |
 * | binary, geometry | one character for each byte |
 * | date, datetime, timestamp | `2024-01-31` or `2024-01-31 10:00:00.250`, with the type's fraction digits, in UTC |
 * | time | microseconds |
 * | enum, set | the member's number from 1; a bit for each member |
 * | json | its text as the server prints it |
 */
export type Value = null | number | bigint | string;
export type Present = Exclude<Value, null>;

export type TypeKind =
  | 'integer'
  | 'decimal'
  | 'float'
  | 'string'
  | 'binary'
  | 'date'
  | 'time'
  | 'datetime'
  | 'timestamp'
  | 'year'
  | 'enum'
  | 'set'
  | 'bit'
  | 'json'
  | 'geometry'
  /** The type of a bare NULL. */
  | 'null';

export interface Collation {
  readonly name: string;
  readonly charset: string;
  /** PAD SPACE: trailing spaces make no difference. */
  readonly pads: boolean;
  compare(a: string, b: string): number;
  /** Equal for two texts just when they compare equal. */
  key(text: string): string;
}

export interface DataType {
  readonly kind: TypeKind;
  /** Lower case: `int`, `varchar`, `mediumtext`. */
  readonly name: string;
  /** As in SHOW CREATE TABLE, without character set and collation: `decimal(10,2) unsigned`. */
  readonly sql: string;
  /** Bytes of an integer, binary string or TEXT; characters of CHAR and VARCHAR; digits of a decimal; bits of BIT. */
  readonly length: number;
  /** Digits after the point. -1 for a float that has no fixed number of them. */
  readonly scale: number;
  readonly unsigned: boolean;
  /** TEXT, BLOB, JSON and spatial types, which an index can hold only a prefix of. */
  readonly large: boolean;
  /** Of a string, ENUM or SET. */
  readonly collation: Collation | undefined;
  /** As COERCIBILITY() gives it: the lower one's collation wins. */
  readonly coercibility: number;
  readonly members: readonly string[];
  /** The width to which ZEROFILL pads, or 0. */
  readonly zerofill: number;
  /** A quotient carries more digits than it shows. */
  readonly shownScale: number;
  /**
   * Values that read differently for where they came from: 0x41 is 'A' or 65, TRUE is 1 or JSON's true, and a string
   * that a function such as COALESCE chose becomes a number without a warning.
   */
  readonly origin: 'hex' | 'boolean' | 'choice' | undefined;
}

export interface TypedValue {
  value: Value;
  type: DataType;
}

export interface ProgramVariables {
  read(variable: ProgramVariable): TypedValue;
  write(variable: ProgramVariable, value: TypedValue): void;
}

export interface Environment {
  dialect: Dialect;
  /** Absent outside a simulation. */
  budget?: WorkBudget;
  /** A write in strict mode: bad conversions and division by zero are errors. */
  strict: boolean;
  /** By name in lower case. */
  userVariables: Map<string, TypedValue>;
  systemVariable(name: string, global: boolean): TypedValue;
  parameter(name: string): TypedValue;
  /** Set while a stored program runs. */
  program?: ProgramVariables;
  /** From SET timestamp. Without it the time is the engine's fixed one. */
  clock?: Moment;
  lastInsertId: Value;
  rowCount: number;
  foundRows: number;
  /** Told whenever a statement uses a user variable or one of those three, which earlier statements left. */
  noteRecall?(): void;
  connectionId: number;
  database: string;
  /** How many values RAND() and UUID() have given. */
  draws: number;
}

/** What an expression reads: the session, and the present row of each table. */
export interface Inputs {
  environment: Environment;
  rows: (readonly Value[] | undefined)[];
  outer?: Inputs;
  /** Set while an expression that can pause is evaluated. */
  progress?: Progress;
}

export interface Compiled {
  type: DataType;
  evaluate(inputs: Inputs): Value;
  /** It gives one value whatever the inputs. */
  constant?: boolean;
  /** It holds a subquery or a stored function, so it may have to wait for a lock. */
  pauses?: boolean;
}

export interface Scope {
  environment: Environment;
  /** Asked first for every node. The caller supplies columns, aggregates, subqueries, DEFAULT and VALUES(). */
  resolve(expression: Expression): Compiled | undefined;
}

export type Comparator = (a: Value, b: Value) => number;
