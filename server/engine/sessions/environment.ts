import type { Dialect } from '../../dialect/index.js';
import { Unmodelled } from '../errors.js';
import type { Waiter } from '../innodb/locks/owner.js';
import type { WorkBudget } from '../values/budget.js';
import { BIGINT, type Environment, type TypedValue, type Value } from '../values/index.js';
import type { SharedState } from './instance.js';
import { systemText } from './system-text.js';
import { isSwitch, storedName, type Variables } from './variables.js';

/** Each session draws from its own stretch of this length, so UUID() never repeats across them. */
const DRAWS_FOR_A_SESSION = 2 ** 24;

/** What a session's expressions can read. It holds no closure, so that a fork can copy it. */
export class SessionEnvironment implements Environment {
  readonly dialect: Dialect;
  readonly budget: WorkBudget;
  readonly userVariables = new Map<string, TypedValue>();
  strict = false;
  lastInsertId: Value = 0;
  rowCount = -1;
  foundRows = 0;
  draws: number;
  database: string;

  constructor(
    private readonly session: { readonly instance: SharedState<Waiter>; readonly variables: Variables },
    readonly connectionId: number,
  ) {
    this.dialect = session.instance.dialect;
    this.budget = session.instance.budget;
    this.database = session.instance.database.name;
    this.draws = session.instance.loading ? 0 : connectionId * DRAWS_FOR_A_SESSION;
  }

  noteRecall(): void {
    const { actor } = this.session.instance.recorder;
    if (actor) actor.recalls = true;
  }

  systemVariable(written: string, global: boolean): TypedValue {
    const name = written.toLowerCase();
    if (name === 'last_insert_id' || name === 'identity') {
      this.noteRecall();
      return { value: this.lastInsertId, type: BIGINT };
    }
    const { instance, variables } = this.session;
    const value = (global ? instance.globals : variables).get(storedName(name, this.dialect));
    if (value === undefined) throw new Unmodelled(`the variable @@${name}`, true);
    if (isSwitch(name)) return { value: value === 'ON' ? 1 : 0, type: BIGINT };
    return /^\d{1,15}$/.test(value)
      ? { value: Number(value), type: BIGINT }
      : { value, type: systemText(this.dialect) };
  }

  parameter(name: string): TypedValue {
    throw new Unmodelled(`the placeholder ${/^\d+$/.test(name) ? '?' : `:${name}`} without a value`);
  }
}
