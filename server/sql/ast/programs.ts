import type { Expression, ProgramVariable, TableName, TypeSpecification, VariableTarget } from './queries.js';
import type { PlainStatement, UnmodelledStatement } from './statements.js';

export type Statement = PlainStatement | ProgramStatement;

/** Offsets in the text of the CREATE statement. */
export interface Stretch {
  start: number;
  end: number;
}

/** An expression of a program's own, such as an IF's condition. One that is not modelled matters only once it is reached. */
export interface Clause extends Stretch {
  expression: Expression | UnmodelledStatement;
}

export type ConditionValue =
  { kind: 'code'; code: number } | { kind: 'state'; state: string } | { kind: 'warning' | 'not-found' | 'exception' };

export interface Branch {
  when: Clause;
  body: BodyStatement[];
}

/** Labels and cursors are numbered through the whole program, so names that hide one another need no scopes later. */
export type BodyNode =
  | { kind: 'block'; label: number; body: BodyStatement[] }
  | { kind: 'declare'; variables: ProgramVariable[]; value?: Clause }
  | { kind: 'declare-cursor'; cursor: number; query: Statement }
  | { kind: 'handler'; exits: boolean; conditions: ConditionValue[]; body: BodyStatement }
  | { kind: 'if'; branches: Branch[]; otherwise: BodyStatement[] }
  | { kind: 'case'; operand?: Clause; branches: Branch[]; otherwise?: BodyStatement[] }
  | { kind: 'loop'; label: number; while?: Clause; until?: Clause; body: BodyStatement[] }
  | { kind: 'leave' | 'iterate'; label: number }
  | { kind: 'return'; value: Clause }
  | { kind: 'open' | 'close'; cursor: number }
  | { kind: 'fetch'; cursor: number; into: ProgramVariable[] }
  | { kind: 'sql'; statement: Statement };

export type BodyStatement = BodyNode & Stretch;

export type ProgramType = 'procedure' | 'function' | 'trigger';
export type TriggerEvent = 'insert' | 'update' | 'delete';

export interface TriggerClause {
  table: TableName;
  timing: 'before' | 'after';
  event: TriggerEvent;
  order?: { follows: boolean; other: string };
}

export interface CreateProgramStatement {
  kind: 'create-program';
  type: ProgramType;
  name: TableName;
  ifNotExists: boolean;
  /** The parameters are the first variables. */
  parameters: ('in' | 'out' | 'inout')[];
  variables: { name: string; type: TypeSpecification }[];
  returns?: TypeSpecification;
  deterministic: boolean;
  trigger?: TriggerClause;
  /** The columns of NEW and OLD that a trigger names. */
  rowColumns: { column: ProgramVariable; assigned: boolean }[];
  body: BodyStatement;
  /** The statement's text, in which the body's stretches lie. */
  sql: string;
}

export interface DiagnosticsItem {
  target: VariableTarget;
  /** In upper case, such as MESSAGE_TEXT. */
  item: string;
}

export type ProgramStatement =
  | CreateProgramStatement
  | { kind: 'drop-program'; type: ProgramType; name: TableName; ifExists: boolean }
  | { kind: 'call'; procedure: TableName; args: Expression[] }
  /** RESIGNAL may leave the state out. */
  | { kind: 'signal'; again: boolean; state?: string; items: { item: string; value: Expression }[] }
  | { kind: 'get-diagnostics'; stacked: boolean; condition?: Expression; items: DiagnosticsItem[] };
