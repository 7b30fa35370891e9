import { ER } from '../../base/server-errors.js';
import type { Expression, ProgramStatement, ProgramVariable, TableName, VariableTarget } from '../../sql/ast/index.js';
import type { Program } from '../catalog/programs.js';
import { SqlError, UnknownRoutine, Unmodelled } from '../errors.js';
import type { Callable } from '../query/context.js';
import type { Running } from '../running.js';
import type { StatementFrame, TriggerRows } from '../sessions/frame.js';
import { asStatement } from '../statements/run-statement.js';
import { evaluate } from '../statements/set.js';
import type { Outcome } from '../trace/trace.js';
import { assignTo, type DataType, type TypedValue, type Value } from '../values/index.js';
import { Interpreter } from './interpreter.js';
import { lockRoutine } from './prelocking.js';
import { needsOf } from './reach.js';
import { Variables } from './variables.js';

const LARGEST_RECURSION_LIMIT = 255;
/** Programs that call one another in turn could otherwise overflow the stack. */
const DEEPEST_CALL = 260;

export function* fireTriggers(triggers: readonly Program[], rows: TriggerRows, frame: StatementFrame): Running<void> {
  const { condition } = frame.session;
  for (const trigger of triggers) yield* withinStatement(trigger, new Variables(trigger, frame, rows), frame);
  frame.session.condition = condition;
}

export function storedFunction(call: Expression & { kind: 'call' }, frame: StatementFrame): Callable | undefined {
  const { programs } = frame.database;
  const schema = call.database ?? frame.environment.database;
  const program = programs.find('function', schema, call.name);
  if (!program) {
    if (call.database ? !programs.wereLeftOut : programs.findDropped('function', schema, call.name))
      throw missingRoutine('function', { database: schema, name: call.name.toLowerCase() }, frame);
    return undefined;
  }
  checkArgumentCount(program, call.args.length);
  function* run(args: TypedValue[]): Running<Value> {
    const called = program as Program;
    if (depthOf(called, frame) > 0)
      throw new SqlError(ER.SP_NO_RECURSION, 'Recursive stored functions and triggers are not allowed.');
    const { returned } = yield* withinStatement(called, withArguments(called, args, frame), frame);
    if (!returned) throw new SqlError(ER.SP_NORETURNEND, `FUNCTION ${called.name} ended without RETURN`);
    return returned.value;
  }
  const noteCalledOnce = (): void => {
    if (!needsOf(frame).some((need) => need.kind === 'table' && need.by?.type === 'function' && need.events.length > 0))
      return;
    frame.session.execution.guessed = `how often the server calls ${program.name}(), which is DETERMINISTIC but changes data`;
  };
  return {
    type: program.returnType as DataType,
    deterministic: program.source.deterministic,
    call: run,
    noteCalledOnce,
  };
}

/** The client's answer is the procedure's last result set, or else the count of its last statement. */
export function* callProcedure(
  { procedure, args }: ProgramStatement & { kind: 'call' },
  frame: StatementFrame,
): Running<Outcome> {
  const { environment, session, database } = frame;
  const program = database.programs.find('procedure', procedure.database ?? environment.database, procedure.name);
  if (database.programs.wereLeftOut)
    throw new UnknownRoutine(`the procedure ${procedure.name}, unless the set-up creates it`);
  if (!program) throw missingRoutine('procedure', procedure, frame);
  const limit = Math.min(Number(session.variables.get('max_sp_recursion_depth')), LARGEST_RECURSION_LIMIT);
  if (depthOf(program, frame) > limit)
    throw new SqlError(
      ER.SP_RECURSION_LIMIT,
      `Recursive limit ${limit} (as set by the max_sp_recursion_depth variable) was exceeded for routine ${program.name}`,
    );
  checkArgumentCount(program, args.length);
  const targets = program.source.parameters.map((mode, at) =>
    mode === 'in' ? undefined : targetOf(program, args, at),
  );
  const variables = withArguments(program, yield* argumentValues(program, args, frame), frame);
  const { result } = yield* invoke(program, variables, frame);
  for (const [at, target] of targets.entries())
    if (target) assignTo(target, variables.read(parameterOf(program, at)), environment);
  return result ?? { status: 'ok', affected: Math.max(0, environment.rowCount) };
}

/** They are a statement of their own, which under autocommit has ended when the body starts. */
function argumentValues(
  program: Program,
  args: Expression[],
  caller: StatementFrame,
): Running<(TypedValue | undefined)[]> {
  return asStatement(caller.enter({ kind: 'do', expressions: args }), function* (frame) {
    if (frame.rules.callLocksProcedure) yield* lockRoutine(frame, program, 'SHARED');
    if (!frame.database.programs.all.includes(program)) throw missingRoutine('procedure', program, frame);
    yield* frame.programs.prelock(frame);
    const values: (TypedValue | undefined)[] = [];
    for (const [at, arg] of args.entries())
      values.push(program.source.parameters[at] === 'out' ? undefined : yield* evaluate(arg, frame));
    return values;
  });
}

function targetOf({ schema, name }: Program, args: Expression[], at: number): VariableTarget {
  const arg = args[at];
  if (arg?.kind === 'user-variable' || (arg?.kind === 'program-variable' && arg.place !== 'OLD')) return arg;
  throw new SqlError(
    ER.SP_NOT_VAR_ARG,
    `OUT or INOUT argument ${at + 1} for routine ${schema}.${name} is not a variable or NEW pseudo-variable in BEFORE trigger`,
  );
}

function parameterOf({ source }: Program, place: number): ProgramVariable {
  return { kind: 'program-variable', name: source.variables[place]?.name ?? '', place };
}

function withArguments(program: Program, args: (TypedValue | undefined)[], frame: StatementFrame): Variables {
  const variables = new Variables(program, frame);
  for (const [at, arg] of args.entries()) if (arg) variables.write(parameterOf(program, at), arg);
  return variables;
}

function checkArgumentCount({ type, schema, name, source: { parameters } }: Program, given: number): void {
  if (given === parameters.length) return;
  throw new SqlError(
    ER.SP_WRONG_NO_OF_ARGS,
    `Incorrect number of arguments for ${type.toUpperCase()} ${schema}.${name}; expected ${parameters.length}, got ${given}`,
  );
}

export function missingRoutine(type: string, { database, name }: TableName, { environment }: StatementFrame): SqlError {
  return new SqlError(
    ER.SP_DOES_NOT_EXIST,
    `${type.toUpperCase()} ${database ?? environment.database}.${name} does not exist`,
  );
}

function depthOf({ source }: Program, { session }: StatementFrame): number {
  let depth = 0;
  for (let step = session.execution.within; step; step = step.outer) if (step.definition === source.sql) depth++;
  return depth;
}

/** A trigger or function leaves the statement round it its own counts, savepoints and way with duplicates. */
function* withinStatement(program: Program, variables: Variables, frame: StatementFrame): Running<Interpreter> {
  const { environment, transaction } = frame;
  const { lastInsertId, rowCount, foundRows } = environment;
  const { savepoints, overwritesDuplicates } = transaction;
  Object.assign(transaction, { savepoints: [], overwritesDuplicates: false });
  try {
    return yield* invoke(program, variables, frame);
  } finally {
    Object.assign(environment, { lastInsertId, rowCount, foundRows });
    Object.assign(transaction, { savepoints, overwritesDuplicates });
  }
}

function* invoke(program: Program, variables: Variables, frame: StatementFrame): Running<Interpreter> {
  const { environment, session } = frame;
  const { execution, handled } = session;
  const { within } = execution;
  const { program: outer, strict, database } = environment;
  let depth = 0;
  for (let step = within; step; step = step.outer) depth++;
  if (depth > DEEPEST_CALL)
    throw new Unmodelled(`programs that call one another more than ${DEEPEST_CALL} levels deep`);
  const interpreter = new Interpreter(program, variables, frame);
  const sqlMode = switchSqlMode(frame, program.sqlMode);
  environment.program = variables;
  environment.database = program.schema;
  try {
    yield* interpreter.run();
    return interpreter;
  } finally {
    switchSqlMode(frame, sqlMode);
    Object.assign(environment, { program: outer, strict, database });
    session.handled = handled;
    execution.within = within;
  }
}

/** Returns the mode that held before. */
function switchSqlMode({ session }: StatementFrame, mode: string): string {
  const before = session.variables.get('sql_mode') as string;
  if (before !== mode) session.variables = new Map(session.variables).set('sql_mode', mode);
  return before;
}
