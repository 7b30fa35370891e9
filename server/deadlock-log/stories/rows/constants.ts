import type { Dialect } from '../../../dialect/index.js';
import { type Column, evaluateDetached, storeValue, type Value } from '../../../engine/index.js';
import type { Expression } from '../../../sql/index.js';

/** The expression as a value of the column; undefined if it is no constant, or none that the column can hold. */
export function constantFor(expression: Expression, column: Column, dialect: Dialect, now?: number): Value | undefined {
  const constant = evaluateDetached(expression, dialect, { now });
  try {
    return constant && storeValue(constant.value, constant.type, column, { strict: true, row: 1 });
  } catch {
    return undefined;
  }
}
