import type { CreateProgramStatement, ProgramType, TriggerClause, TriggerEvent } from '../../sql/ast/index.js';
import type { DataType } from '../values/index.js';

/** A trigger, procedure or function as it was created. */
export interface Program {
  readonly type: ProgramType;
  readonly schema: string;
  readonly name: string;
  readonly source: CreateProgramStatement;
  /** It runs under the mode that it was created under. */
  readonly sqlMode: string;
  readonly variableTypes: readonly DataType[];
  readonly returnType: DataType | undefined;
  /** Of a trigger. It follows a renamed table. */
  readonly table: string | undefined;
}

const NONE: readonly Program[] = [];

/** All stored programs, with triggers in the order in which they fire. A change makes a new one, so forks share it. */
export class Programs {
  private readonly byName = new Map<string, Program>();
  private readonly triggers = new Map<string, Program[]>();

  constructor(
    readonly all: readonly Program[] = NONE,
    private readonly dropped: readonly Program[] = NONE,
  ) {
    for (const program of all) {
      this.byName.set(keyOf(program.type, program.schema, program.name), program);
      const { timing, event } = program.source.trigger ?? {};
      const key = `${timing} ${event} ${program.table}`;
      if (timing) this.triggers.set(key, [...(this.triggers.get(key) ?? []), program]);
    }
    Object.freeze(this);
  }

  /** No program was ever created, so a transcript that calls one has left its definitions out. */
  get wereLeftOut(): boolean {
    return this.all === NONE;
  }

  find(type: ProgramType, schema: string, name: string): Program | undefined {
    return this.byName.get(keyOf(type, schema, name));
  }

  /** Any other unknown function may be one of the server's. */
  findDropped(type: ProgramType, schema: string, name: string): Program | undefined {
    return this.dropped.find(
      (program) => keyOf(program.type, program.schema, program.name) === keyOf(type, schema, name),
    );
  }

  triggersOf(table: string, timing: TriggerClause['timing'], event: TriggerEvent): readonly Program[] {
    return (this.triggers.size > 0 && this.triggers.get(`${timing} ${event} ${table}`)) || NONE;
  }

  /** The columns, in lower case, that an UPDATE takes its BEFORE triggers to set: all of NEW's that they so much as name. */
  columnsSetOnUpdate(table: string): string[] {
    return this.triggersOf(table, 'before', 'update').flatMap(({ source }) =>
      source.rowColumns.flatMap(({ column }) => (column.place === 'NEW' ? column.name.toLowerCase() : [])),
    );
  }

  with(program: Program, position = this.all.length): Programs {
    return new Programs(this.all.toSpliced(position, 0, program), this.dropped);
  }

  without(isDropped: (program: Program) => boolean): Programs {
    const dropped = this.all.filter(isDropped);
    if (dropped.length === 0) return this;
    return new Programs(
      this.all.filter((program) => !isDropped(program)),
      [...this.dropped, ...dropped],
    );
  }

  withTableRenamed(from: string, to: string): Programs {
    if (!this.all.some(({ table }) => table === from)) return this;
    return new Programs(
      this.all.map((program) => (program.table === from ? { ...program, table: to } : program)),
      this.dropped,
    );
  }
}

/** The names of routines ignore case, and those of triggers do not. */
function keyOf(type: ProgramType, schema: string, name: string): string {
  return `${type} ${schema}.${type === 'trigger' ? name : name.toLowerCase()}`;
}
