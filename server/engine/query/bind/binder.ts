import type { Dialect } from '../../../dialect/index.js';
import type { ColumnReference, OptimizerHint, SelectItem } from '../../../sql/ast/index.js';
import type { Column, TableDefinition } from '../../catalog/schema.js';
import type { ViewDefinition } from '../../catalog/view.js';
import { Unmodelled } from '../../errors.js';
import type { Environment, Inputs, Scope, Value } from '../../values/index.js';
import type { StatementContext } from '../context.js';
import type { Field, ResultColumn, Source } from '../plan/model.js';
import type { Planning } from '../plan/plan.js';
import type { OpenTables } from './open-tables.js';

/** Sets of sources are the bits of a 32-bit integer. */
const MOST_SOURCES = 31;

/** The state of resolving one statement's names. All its sources, at any depth, share one set of inputs. */
export class Binder {
  readonly sources: Source[] = [];
  /** Those inside a materialised derived table, which may name the table that the statement changes. */
  readonly shielded = new Set<Source>();
  /** False once the result depends on the session: on a variable's type, say. */
  reusable = true;
  /** Hears what each `*` stands for. */
  onStar: ((item: SelectItem, columns: ColumnReference[]) => void) | undefined;
  /** It is an UPDATE or DELETE of one table, which joins no subquery that only a view brings. */
  changesOneTable = false;
  private slots = 0;

  /** @param resolve Supplies what the caller alone can, such as an upsert's VALUES(). */
  constructor(
    readonly context: StatementContext,
    readonly tables: OpenTables,
    readonly statement: Planning['statement'],
    readonly resolve?: Scope['resolve'],
  ) {}

  get dialect(): Dialect {
    return this.environment.dialect;
  }

  get environment(): Environment {
    return this.context.environment;
  }

  materializing<Bound>(bind: () => Bound): Bound {
    const first = this.sources.length;
    const bound = bind();
    for (const source of this.sources.slice(first)) this.shielded.add(source);
    return bound;
  }

  newSlot(): number {
    return this.slots++;
  }

  newSource(
    alias: string,
    origin: Source['origin'],
    columns: readonly (Column | ResultColumn)[],
    hints: readonly OptimizerHint[],
  ): Source {
    if (this.sources.length === MOST_SOURCES) throw new Unmodelled(`a statement on more than ${MOST_SOURCES} tables`);
    const bit = 1 << this.sources.length;
    const source: Source = {
      slot: this.newSlot(),
      bit,
      alias,
      fields: [],
      origin,
      after: 0,
      used: new Set(),
      changed: false,
      hints,
    };
    source.fields = columns.map((column, position) =>
      fieldOf(
        source,
        'position' in column
          ? column
          : { ...column, position, nullable: column.nullable ?? true, autoIncrement: false },
      ),
    );
    this.sources.push(source);
    return source;
  }
}

export function fieldOf(source: Source, column: Column): Field {
  const { slot } = source;
  const { position } = column;
  const fields: Field[] = [];
  const evaluate = (inputs: Inputs): Value => inputs.rows[slot]?.[position] ?? null;
  const field: Field = {
    type: column.type,
    evaluate,
    tables: source.bit,
    fields,
    field: undefined,
    pauses: false,
    volatile: false,
    source,
    column,
  };
  field.field = field;
  fields.push(field);
  return field;
}

interface Remembered<Bound> {
  bound: Bound;
  dialect: Dialect;
  strict: boolean;
  clock: Environment['clock'];
  definitions: (TableDefinition | ViewDefinition)[];
}

/** Binds each statement tree once, for as long as its tables keep their definitions. */
export class BoundCache<Tree extends object, Bound> {
  private readonly entries = new WeakMap<Tree, Remembered<Bound>>();

  constructor(
    private readonly statement: Planning['statement'],
    private readonly bind: (tree: Tree, binder: Binder) => Bound,
  ) {}

  get(tree: Tree, tables: OpenTables, context: StatementContext): Bound {
    const { environment, dialect } = context;
    const definitions: Remembered<Bound>['definitions'] = [];
    for (const opened of tables.values())
      if (!('rows' in opened)) definitions.push('definition' in opened ? opened.definition : opened);
    const known = this.entries.get(tree);
    const { strict, clock } = environment;
    if (
      known?.dialect === dialect &&
      known.strict === strict &&
      known.clock === clock &&
      definitions.length === known.definitions.length &&
      definitions.every((table, i) => table === known.definitions[i])
    )
      return known.bound;
    const binder = new Binder(context, tables, this.statement);
    const bound = this.bind(tree, binder);
    if (binder.reusable && definitions.length === tables.size)
      this.entries.set(tree, { bound, dialect, strict, clock, definitions });
    return bound;
  }
}
