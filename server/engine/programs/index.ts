import type { ProgramRunner } from '../sessions/frame.js';
import { isBuiltInFunction } from '../values/index.js';
import { createProgram, dropProgram } from './define.js';
import { getDiagnostics, signal } from './diagnostics.js';
import { callProcedure, fireTriggers, storedFunction } from './invoke.js';
import { lockInsideProgram, prelock, tablesOfTriggers } from './prelocking.js';

/** Programs run statements and statements run programs, so the layers below are handed this and import nothing here. */
export const PROGRAM_RUNNER: ProgramRunner = Object.freeze<ProgramRunner>({
  run(statement, frame) {
    switch (statement.kind) {
      case 'create-program':
        return createProgram(statement, frame);
      case 'drop-program':
        return dropProgram(statement, frame);
      case 'call':
        return callProcedure(statement, frame);
      case 'signal':
        return signal(statement, frame);
      case 'get-diagnostics':
        return getDiagnostics(statement, frame);
    }
  },
  storedFunction: (call, frame) =>
    !call.database && isBuiltInFunction(call.name) ? undefined : storedFunction(call, frame),
  fireTriggers,
  prelock,
  tablesOfTriggers,
  lockInsideProgram,
});
