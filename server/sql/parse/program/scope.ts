import { ER } from '../../../base/server-errors.js';
import type {
  ColumnReference,
  ConditionValue,
  CreateProgramStatement,
  ProgramType,
  ProgramVariable,
  TriggerClause,
  TypeSpecification,
} from '../../ast/index.js';
import { invalid } from '../refusal.js';

interface Label {
  name: string | undefined;
  number: number;
  isLoop: boolean;
}

/** What one BEGIN ... END declares, by name in lower case. */
interface Declared {
  variable: Map<string, ProgramVariable>;
  condition: Map<string, ConditionValue>;
  cursor: Map<string, number>;
}

type Declaration<Kind extends keyof Declared> = Declared[Kind] extends Map<string, infer Value> ? Value : never;

const DUPLICATE_CODES = { variable: ER.SP_DUP_VAR, condition: ER.SP_DUP_COND, cursor: ER.SP_DUP_CURS };

function newBlock(): Declared {
  return { variable: new Map(), condition: new Map(), cursor: new Map() };
}

/** The names that a program's text has declared so far. A variable hides a column of its name, as on the server. */
export class ProgramScope {
  readonly variables: CreateProgramStatement['variables'] = [];
  readonly rowColumns: CreateProgramStatement['rowColumns'] = [];
  trigger: TriggerClause | undefined;
  returnsValue = false;
  private readonly blocks = [newBlock()];
  private labels: Label[] = [];
  private numbered = 0;

  /** @param skims Only the program's outline is wanted: its statements and expressions are passed over. */
  constructor(
    readonly type: ProgramType,
    readonly skims: boolean,
  ) {}

  inBlock<Result>(read: () => Result): Result {
    this.blocks.push(newBlock());
    const result = read();
    this.blocks.pop();
    return result;
  }

  /** A handler cannot jump to the labels round it. */
  inHandler<Result>(read: () => Result): Result {
    const { labels } = this;
    this.labels = [];
    const result = read();
    this.labels = labels;
    return result;
  }

  labelled<Result>(name: string | undefined, isLoop: boolean, offset: number, read: (label: number) => Result): Result {
    if (name !== undefined && this.label(name)) throw invalid(ER.SP_LABEL_REDEFINE, `Redefining label ${name}`, offset);
    const number = this.nextNumber();
    this.labels.push({ name: name?.toLowerCase(), number, isLoop });
    const result = read(number);
    this.labels.pop();
    return result;
  }

  label(name: string): Label | undefined {
    return this.labels.find((label) => label.name === name.toLowerCase());
  }

  nextNumber(): number {
    return this.numbered++;
  }

  declare<Kind extends keyof Declared>(kind: Kind, name: string, value: Declaration<Kind>, offset: number): void {
    const declared = this.blocks.at(-1)?.[kind] as Map<string, unknown>;
    if (declared.has(name.toLowerCase())) {
      if (this.blocks.length === 1) throw invalid(ER.SP_DUP_PARAM, `Duplicate parameter: ${name}`, offset);
      throw invalid(DUPLICATE_CODES[kind], `Duplicate ${kind}: ${name}`, offset);
    }
    declared.set(name.toLowerCase(), value);
  }

  declareVariable(name: string, type: TypeSpecification, offset: number): ProgramVariable {
    const variable: ProgramVariable = { kind: 'program-variable', name, place: this.variables.length };
    this.declare('variable', name, variable, offset);
    this.variables.push({ name, type });
    return variable;
  }

  find<Kind extends keyof Declared>(kind: Kind, name: string): Declaration<Kind> | undefined {
    const key = name.toLowerCase();
    return this.blocks.findLast((block) => block[kind].has(key))?.[kind].get(key) as Declaration<Kind> | undefined;
  }

  /** The variable, or the trigger's column, that a name in an expression stands for. */
  resolve({ database, table, name }: ColumnReference, offset: number, assigned = false): ProgramVariable | undefined {
    if (table === undefined) return this.find('variable', name);
    const place = table.toUpperCase();
    if (!this.trigger || database !== undefined || (place !== 'NEW' && place !== 'OLD')) return undefined;
    const { event, timing } = this.trigger;
    if (assigned && place === 'OLD')
      throw invalid(ER.TRG_CANT_CHANGE_ROW, 'Updating of OLD row is not allowed in trigger', offset);
    if (event === (place === 'NEW' ? 'delete' : 'insert'))
      throw invalid(ER.TRG_NO_SUCH_ROW_IN_TRG, `There is no ${place} row in on ${event.toUpperCase()} trigger`, offset);
    if (assigned && timing === 'after')
      throw invalid(ER.TRG_CANT_CHANGE_ROW, 'Updating of NEW row is not allowed in after trigger', offset);
    const column: ProgramVariable = { kind: 'program-variable', name, place };
    this.rowColumns.push({ column, assigned });
    return column;
  }
}
