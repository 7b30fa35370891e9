export { type Accumulator, type Aggregator, aggregator } from './aggregates.js';
export type { StoreOptions } from './assignment.js';
export { fromUnixSeconds, type Moment, NOW, toUnixSeconds } from './calendar.js';
export { defaultCollation } from './collations.js';
export { comparatorOf, compareWith, groupKey } from './compare.js';
export { compile, evaluateConstant } from './compile.js';
export { convert, isTrue } from './convert.js';
export { displayText, lockDataText, sqlLiteral } from './display.js';
export { decodeField, encodeField, fixedSize } from './encoding.js';
export { isBuiltInFunction, isDeterministic } from './functions/index.js';
export { arrayMembers, memberType, wantedMembers } from './json-arrays.js';
export { compileJsonTable } from './json-table.js';
export { canUseIndex, type KeyValue, keyLength, keyPrefix, keyValue, valueBetween } from './keys.js';
export type * from './model.js';
export { Progress, resumable } from './progress.js';
export { resolveType } from './resolve-type.js';
export { storeValue } from './store.js';
export {
  BIGINT,
  BOOLEAN,
  charsetOf,
  DOUBLE,
  implicitDefault,
  integerRange,
  NULL_TYPE,
  ROW_ID,
  UNSIGNED_BIGINT,
  VARCHAR,
} from './types.js';
export { unifyTypes } from './unify.js';
export { assignTo } from './variables.js';
export { type WindowFunction, type WindowRow, windowFunction } from './window-functions.js';
