import { ER } from '../../base/server-errors.js';
import type { ProgramVariable } from '../../sql/ast/index.js';
import type { Program } from '../catalog/programs.js';
import { type Column, findColumn, type TableDefinition } from '../catalog/schema.js';
import { SqlError } from '../errors.js';
import type { StatementFrame, TriggerRows } from '../sessions/frame.js';
import {
  type DataType,
  NULL_TYPE,
  type ProgramVariables,
  storeValue,
  type TypedValue,
  type Value,
} from '../values/index.js';

/** The variables of one run of a program, and for a trigger its rows. */
export class Variables implements ProgramVariables {
  private readonly values: TypedValue[];

  constructor(
    private readonly program: Program,
    private readonly frame: StatementFrame,
    private readonly rows?: TriggerRows,
  ) {
    this.values = program.variableTypes.map((type) => ({ value: null, type }));
  }

  read({ place, name }: ProgramVariable): TypedValue {
    if (typeof place === 'number') return this.values[place] ?? { value: null, type: NULL_TYPE };
    const rows = this.rows as TriggerRows;
    const { position, type, autoIncrement } = rowColumn(rows.table, place, name);
    // Before an insert, the row has not been given its number yet.
    return { value: (place === 'NEW' ? rows.after : rows.before)?.[position] ?? (autoIncrement ? 0 : null), type };
  }

  write({ place, name }: ProgramVariable, given: TypedValue): void {
    if (typeof place === 'number') {
      const type = this.program.variableTypes[place];
      this.values[place] = type ? { value: this.stored(given, name, type), type } : given;
      return;
    }
    const rows = this.rows as TriggerRows;
    const column = rowColumn(rows.table, place, name);
    (rows.after as Value[])[column.position] = this.stored(given, column.name, column.type);
  }

  /** As a column of that type would keep it. */
  stored({ value, type: from }: TypedValue, name: string, type: DataType): Value {
    const options = this.frame.storeOptions(this.program);
    return storeValue(value, from, { name, type }, { ...options, strict: this.frame.session.isStrict });
  }
}

export function rowColumn(table: TableDefinition, row: string, name: string): Column {
  const column = findColumn(table, name);
  if (!column) throw new SqlError(ER.BAD_FIELD_ERROR, `Unknown column '${name}' in '${row}'`);
  return column;
}
