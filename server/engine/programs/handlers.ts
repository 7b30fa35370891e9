import type { ConditionValue } from '../../sql/ast/index.js';
import type { Condition } from '../sessions/conditions.js';
import type { Handler, Handlers } from './operations.js';

/** The innermost block that handles the condition does so with its most specific handler. */
export function handlerFor(condition: Condition, handlers: Handlers | undefined): Handler | undefined {
  for (let block = handlers; block; block = block.outer) {
    for (const kinds of [['code'], ['state'], ['warning', 'not-found', 'exception']]) {
      const handler = block.own.find(({ conditions }) =>
        conditions.some((value) => kinds.includes(value.kind) && matches(value, condition)),
      );
      if (handler) return handler;
    }
  }
  return undefined;
}

function matches(value: ConditionValue, { code, state, isError }: Condition): boolean {
  if (value.kind === 'code') return value.code === code;
  if (value.kind === 'state') return value.state === state;
  if (value.kind === 'not-found') return state.startsWith('02');
  return value.kind === 'warning' ? !isError : isError && !/^0[012]/.test(state);
}
