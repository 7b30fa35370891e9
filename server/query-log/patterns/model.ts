import type { Column, TableDefinition } from '../../engine/index.js';
import type { Kind } from '../kinds/folder.js';
import type { Shape, Shapes } from '../kinds/shape.js';
import type { LoggedStatement, LoggedTransaction } from '../model.js';
import type { StoredRows } from '../rows/stored-rows.js';
import type { Field, Schema } from '../schema.js';

/** Where the application got a value that the log shows as a literal. */
export type Source =
  /** The id of the `row`th row that a step inserted. */
  | { kind: 'generated'; step: number; row: number; field: Field }
  /** A column of the `row`th row that a step returned, perhaps once they were sorted. */
  | { kind: 'read'; step: number; row: number; field: Field; heading: string; sorted: boolean };

/** A key of a run, wherever it stands. */
export interface Key {
  /** Where it is first used. */
  field: Field;
  domain: string;
  logged: string;
  /** With none, the caller chose it. */
  source?: Source;
  /** The log had several runs, and it was the same in all, so it may be a constant of the code. */
  steady: boolean;
}

/** A row that a run is about. Other values for the run are those of other such rows. */
export interface Anchor {
  table: TableDefinition;
  keys: Map<Column, Key>;
  /** What else the statement asks of the row. */
  constants: Map<Column, string>;
  /** `needed`: the run went on as if it was there. `absent`: it was looked for, and then inserted. */
  presence: 'needed' | 'absent' | 'either';
}

export interface PatternStep {
  logged: LoggedStatement;
  shape: Shape;
  literals: string[];
  /** By slot. A literal with none is kept as it is. */
  keys: (Key | undefined)[];
  /** Whether it must find a row, or none, for the run to go on as it did. */
  finds?: boolean;
}

/** One logged run, with its keys made free to take other values. */
export interface Pattern {
  kind: Kind;
  run: LoggedTransaction;
  steps: PatternStep[];
  keys: Key[];
  anchors: Anchor[];
  /** Each loop's keys, where every logged run had them ascending. */
  ascending: Key[][];
}

export function loggedValues({ keys }: Pick<Anchor, 'keys'>): [Column, string][] {
  return [...keys].map(([column, { logged }]) => [column, logged]);
}

/** What a pattern is worked out from, besides the log. */
export interface Evidence {
  schema: Schema;
  shapes: Shapes;
  rows: StoredRows;
}
