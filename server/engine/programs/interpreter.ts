import { ER } from '../../base/server-errors.js';
import type { Statement } from '../../sql/ast/index.js';
import { barredInsideStatement } from '../../sql/index.js';
import type { Program } from '../catalog/programs.js';
import type { Row } from '../catalog/schema.js';
import { noDataError, SqlError, Unmodelled } from '../errors.js';
import type { Running } from '../running.js';
import { type Condition, conditionOf, RaisedError } from '../sessions/conditions.js';
import type { StatementFrame } from '../sessions/frame.js';
import { dispatch } from '../statements/dispatch.js';
import { asStatement, noteRowCount } from '../statements/run-statement.js';
import { selectRows } from '../statements/select.js';
import { evaluate } from '../statements/set.js';
import type { Outcome, ProgramStep } from '../trace/trace.js';
import { type DataType, evaluateConstant, isTrue, type TypedValue } from '../values/index.js';
import { footprintOf, statementOfFormula } from './footprint.js';
import { handlerFor } from './handlers.js';
import { type Formula, type Handler, type Operation, operationsOf } from './operations.js';
import type { Variables } from './variables.js';

/** In rows read, which is what the work budget counts. */
const COST_OF_A_STEP = 5;
const COST_OF_A_STATEMENT = 15;

/** Stands for the warnings that storing a value can give, which the engine does not raise. */
const TRUNCATION: Condition = { code: ER.WARN_DATA_TRUNCATED, state: '01000', message: '', isError: false };

interface OpenCursor {
  types: DataType[];
  rows: Row[];
  fetched: number;
}

/** One run of a program's body. */
export class Interpreter {
  /** What a function returned. */
  returned: TypedValue | undefined;
  /** The last result set that a procedure sent to the client. */
  result: Outcome | undefined;
  private counter = 0;
  private readonly cursors = new Map<number, OpenCursor>();
  /** The handlers that are running, the innermost last. */
  private active: { handler: Handler; condition: Condition; resume: number }[] = [];
  private readonly inside: StatementFrame['inside'];
  private readonly calledFrom: ProgramStep | undefined;

  constructor(
    private readonly program: Program,
    private readonly variables: Variables,
    private readonly caller: StatementFrame,
  ) {
    this.inside = program.type === 'procedure' ? caller.inside : program.type;
    this.calledFrom = caller.session.execution.within;
  }

  *run(): Running<void> {
    const { session, environment } = this.caller;
    const operations = operationsOf(this.program.source);
    for (let operation = operations[0]; operation && !this.returned; operation = operations[this.counter]) {
      this.counter++;
      environment.budget?.spend(operation.kind === 'run' ? COST_OF_A_STATEMENT : COST_OF_A_STEP);
      session.handled = this.active.at(-1)?.condition;
      const earlier = session.condition;
      try {
        yield* this.perform(operation);
        if (session.condition && session.condition !== earlier) this.handle(session.condition, operation);
      } catch (error) {
        if (!(error instanceof SqlError) || this.endsOuterStatement(error)) throw error;
        session.condition = conditionOf(error);
        environment.rowCount = -1;
        if (!this.handle(session.condition, operation)) throw new RaisedError(session.condition);
      }
    }
  }

  /** No handler in a trigger or function can go on after a failed wait: the statement round them must be undone. */
  private endsOuterStatement(error: SqlError): boolean {
    const failedWait = error.code === ER.LOCK_DEADLOCK || error.code === ER.LOCK_WAIT_TIMEOUT;
    return this.inside !== undefined && failedWait && !(error instanceof RaisedError);
  }

  private handle(condition: Condition, { handlers, resume }: Operation): boolean {
    const handler = handlerFor(condition, handlers);
    if (!handler) return false;
    this.active.push({ handler, condition, resume });
    this.returned = undefined;
    this.counter = handler.entry;
    return true;
  }

  private endHandler(): void {
    const { handler, resume } = this.active.pop() as (typeof this.active)[number];
    const { first, end } = handler.block;
    this.caller.session.condition = undefined;
    this.counter = handler.exits ? end : resume;
    if (handler.exits) this.active = this.active.filter(({ handler: { entry } }) => entry < first || entry >= end);
  }

  private *perform(operation: Operation): Running<void> {
    switch (operation.kind) {
      case 'run':
        return yield* this.statement(operation);
      case 'assign':
        this.variables.write(operation.target, yield* this.valueOf(operation.value, operation));
        return;
      case 'jump-unless': {
        const { value, type } = yield* this.valueOf(operation.test, operation);
        if (value === null || !isTrue(value, type)) this.counter = operation.to;
        return;
      }
      case 'return': {
        const { name, returnType } = this.program;
        const type = returnType as DataType;
        const value = this.variables.stored(yield* this.valueOf(operation.value, operation), `${name}()`, type);
        this.returned = { value, type };
        return;
      }
      case 'open':
        return yield* this.open(operation);
      default:
        return this.performAtOnce(operation);
    }
  }

  private performAtOnce(operation: Operation): void {
    if (operation.kind === 'jump') this.counter = operation.to;
    else if (operation.kind === 'end-handler') this.endHandler();
    else if (operation.kind === 'fetch') this.fetch(operation);
    else if (operation.kind === 'case-not-found')
      throw new SqlError(ER.SP_CASE_NOT_FOUND, 'Case not found for CASE statement');
    else if ('cursor' in operation && !this.cursors.delete(operation.cursor) && operation.kind === 'close')
      throw notOpen();
  }

  private *statement(operation: Operation & { kind: 'run' }): Running<void> {
    const { statement } = operation;
    const barred = this.inside && barredInsideStatement(statement, this.inside);
    if (barred) throw new SqlError(barred.code, barred.message);
    const frame = this.enter(statement, operation);
    const forgives = 'ignore' in statement && (statement.ignore || !frame.session.isStrict);
    if (forgives && handlerFor(TRUNCATION, operation.handlers))
      frame.session.execution.guessed = 'the warnings about values that a handler for SQLWARNING would catch here';
    const outcome = yield* asStatement(frame, dispatch);
    noteRowCount(frame, outcome);
    if ('rows' in outcome) this.result = outcome;
  }

  private *valueOf(formula: Formula, operation: Operation): Running<TypedValue> {
    if (formula.kind === 'unmodelled') throw new Unmodelled(formula.what);
    const { environment, session } = this.caller;
    const statement = statementOfFormula(formula);
    const strict = session.isStrict && operation.kind !== 'jump-unless';
    session.condition = undefined;
    if (footprintOf(statement).isSelfContained) {
      environment.strict = strict;
      return evaluateConstant(formula, environment);
    }
    return yield* asStatement(this.enter(statement, operation), function* (frame) {
      yield* frame.programs.prelock(frame);
      environment.strict = strict;
      return yield* evaluate(formula, frame);
    });
  }

  /** The query is run to its end at once, so all its locks are taken here. */
  private *open(operation: Operation & { kind: 'open' }): Running<void> {
    const { cursor, query } = operation;
    if (this.cursors.has(cursor)) throw new SqlError(ER.SP_CURSOR_ALREADY_OPEN, 'Cursor is already open');
    if (query.kind !== 'select') throw new Unmodelled(query.kind === 'unmodelled' ? query.what : 'this cursor');
    const { columns, rows } = yield* asStatement(this.enter(query, operation), function* (frame) {
      yield* frame.programs.prelock(frame);
      frame.environment.strict = false;
      return yield* selectRows(query, frame);
    });
    this.cursors.set(cursor, { types: columns.map(({ type }) => type), rows, fetched: 0 });
  }

  private fetch({ cursor, into }: Operation & { kind: 'fetch' }): void {
    const open = this.cursors.get(cursor);
    if (!open) throw notOpen();
    if (into.length !== open.types.length)
      throw new SqlError(ER.SP_WRONG_NO_OF_FETCH_ARGS, 'Incorrect number of FETCH variables');
    const row = open.rows[open.fetched++];
    if (!row) throw noDataError();
    for (const [at, target] of into.entries())
      this.variables.write(target, { value: row[at] ?? null, type: open.types[at] as DataType });
  }

  /** From here on, the locks that the session takes are this operation's. */
  private enter(statement: Statement, { start, end }: Operation): StatementFrame {
    const { type, name, source } = this.program;
    const step = { type, name, definition: source.sql, start, end, statement, outer: this.calledFrom };
    this.caller.session.execution.within = Object.freeze(step);
    return this.caller.enter(statement, this.inside);
  }
}

function notOpen(): SqlError {
  return new SqlError(ER.SP_CURSOR_NOT_OPEN, 'Cursor is not open');
}
