import type { Execution, Lock, ProgramStep, Trace } from '../../engine/index.js';
import type { Statement } from '../../sql/index.js';
import { unique } from '../wording/words.js';

/** The steps of stored programs that led to a lock, the outermost first. */
export function stepsOf({ within }: Pick<Lock, 'within'>): ProgramStep[] {
  return within ? [...stepsOf({ within: within.outer }), within] : [];
}

/** The statement that took a lock: the client's, or one in a program's body. */
export function statementOf({ within, execution }: Lock): Statement | undefined {
  return within ? within.statement : execution.statement;
}

/** `trigger audit`. */
export function programText({ type, name }: ProgramStep): string {
  return `${type} ${name}`;
}

export function sqlOfStep({ definition, start, end }: ProgramStep): string {
  return definition.slice(start, end);
}

/** Its line in the document, or in the included `file` that defines its program. */
export function placeOfStep(trace: Trace, step: ProgramStep): { line: number; file?: string } | undefined {
  const place = trace.definitions?.get(step.definition);
  return place && { ...place, line: place.line + step.definition.slice(0, step.start).split('\n').length - 1 };
}

/** `trigger audit (line 7)`. */
export function stepText(trace: Trace, step: ProgramStep): string {
  const place = placeOfStep(trace, step);
  return place ? `${programText(step)} (${place.file ? `${place.file}, ` : ''}line ${place.line})` : programText(step);
}

/** The programs in which these locks were taken, but for the procedure that a CALL names itself. */
export function hiddenPrograms({ statement }: Execution, locks: readonly Lock[]): string[] {
  const isCalled = (step: ProgramStep): boolean =>
    statement?.kind === 'call' && step.type === 'procedure' && !step.outer;
  return unique(locks.flatMap(({ within }) => (within && !isCalled(within) ? programText(within) : [])));
}
