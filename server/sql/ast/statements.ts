import type { DefinitionStatement } from './definitions.js';
import type {
  ColumnReference,
  CommonTable,
  Expression,
  Limit,
  OptimizerHint,
  OrderTerm,
  ProgramVariable,
  Query,
  SelectItem,
  TableName,
  TableSource,
  VariableTarget,
} from './queries.js';

/** Every statement but those about stored programs. */
export type PlainStatement =
  DataStatement | ControlStatement | DefinitionStatement | UnmodelledStatement | InvalidStatement;
export type DataStatement = SelectStatement | InsertStatement | UpdateStatement | DeleteStatement;

export interface SelectStatement {
  kind: 'select';
  query: Query;
  into?: VariableTarget[];
}

export interface Assignment {
  column: ColumnReference;
  value: Expression;
}

/** INSERT and REPLACE. The `SET a = 1` form is read as columns and one row. */
export interface InsertStatement {
  kind: 'insert';
  replace: boolean;
  ignore: boolean;
  table: TableName;
  partitions?: string[];
  columns?: string[];
  source: { kind: 'values'; rows: Expression[][] } | { kind: 'query'; query: Query };
  rowAlias?: { name: string; columns?: string[] };
  onDuplicate?: Assignment[];
  returning?: SelectItem[];
}

interface RowChange {
  with?: CommonTable[];
  ignore: boolean;
  from: TableSource;
  where?: Expression;
  orderBy: OrderTerm[];
  limit?: Limit;
  hints: OptimizerHint[];
}

export interface UpdateStatement extends RowChange {
  kind: 'update';
  assignments: Assignment[];
}

export interface DeleteStatement extends RowChange {
  kind: 'delete';
  /** The tables or aliases that a multi-table DELETE removes from; absent in the single-table form. */
  targets?: TableName[];
  returning?: SelectItem[];
}

export type IsolationLevel = 'READ UNCOMMITTED' | 'READ COMMITTED' | 'REPEATABLE READ' | 'SERIALIZABLE';

/** `next` is a bare `SET TRANSACTION` or `SET @@name`, which for transaction characteristics means the next one only. */
export type VariableScope = 'session' | 'global' | 'next';

export type SetItem =
  | { kind: 'user'; name: string; value: Expression }
  /** `name` is lower case. A bare word such as ON is a string literal; DEFAULT is the `default` expression. */
  | { kind: 'system'; name: string; scope: VariableScope; value: Expression }
  | { kind: 'variable'; target: ProgramVariable; value: Expression }
  | { kind: 'names'; charset: string; collation?: string };

export interface TableLockRequest {
  table: TableName;
  alias?: string;
  mode: 'read' | 'write';
}

export type XaVerb = 'start' | 'resume' | 'end' | 'prepare' | 'commit' | 'commit-one-phase' | 'rollback';

export type ControlStatement =
  | { kind: 'begin'; consistentSnapshot: boolean; readOnly?: boolean }
  | { kind: 'commit' | 'rollback'; chain: boolean }
  | { kind: 'savepoint' | 'rollback-to-savepoint' | 'release-savepoint'; name: string }
  | { kind: 'xa'; verb: XaVerb; xid: string }
  | { kind: 'set'; items: SetItem[] }
  | { kind: 'set-transaction'; scope: VariableScope; isolation?: IsolationLevel; readOnly?: boolean }
  | { kind: 'lock-tables'; tables: TableLockRequest[] }
  | { kind: 'unlock-tables' }
  | { kind: 'flush-tables'; tables: TableName[]; readLock: boolean }
  | { kind: 'show-variables'; global: boolean; like?: string; where?: Expression }
  | { kind: 'show-engine-status' }
  | { kind: 'show-tables' }
  | { kind: 'show-create-table'; table: TableName }
  | { kind: 'use'; database: string }
  | { kind: 'do'; expressions: Expression[] }
  | { kind: 'prepare'; name: string; text: Expression }
  | { kind: 'execute'; name: string; using: string[] }
  | { kind: 'deallocate'; name: string }
  /** Nothing but comments, such as a version comment for a later server. */
  | { kind: 'empty' };

/** Valid MySQL, as far as can be told, that has no tree here. */
export interface UnmodelledStatement {
  kind: 'unmodelled';
  /** What it is, to fit in "LockLens does not model ...". */
  what: string;
  /** It only reports (SHOW, EXPLAIN, DESCRIBE), so what follows it stays certain. */
  harmless: boolean;
}

/** Text that the server's parser would refuse: with error 1064, but for a few mistakes that have codes of their own. */
export interface InvalidStatement {
  kind: 'invalid';
  code: number;
  message: string;
  /** Where in the statement's text reading stopped. */
  offset: number;
}
