import { ER } from '../../../base/server-errors.js';
import type { Dialect } from '../../../dialect/index.js';
import { SqlError, UnknownRoutine, Unmodelled } from '../../errors.js';
import type { Compiled, Inputs, Value } from '../model.js';
import { constant } from '../operands.js';
import { NULL_TYPE } from '../types.js';
import type { Call, Definitions } from './call.js';
import { CODE_FUNCTIONS } from './codes.js';
import { CONTROL_FUNCTIONS } from './control.js';
import { DATE_FORMAT_FUNCTIONS } from './date-formats.js';
import { DATE_FUNCTIONS } from './dates.js';
import { JSON_FUNCTIONS } from './json.js';
import { MATH_FUNCTIONS } from './math.js';
import { REGEXP_FUNCTIONS } from './regexp.js';
import { SESSION_FUNCTIONS } from './session.js';
import { SPATIAL_FUNCTIONS } from './spatial.js';
import { STRING_FUNCTIONS } from './strings.js';
import { TIME_FUNCTIONS } from './times.js';

const FUNCTIONS: Definitions = {
  ...CONTROL_FUNCTIONS,
  ...CODE_FUNCTIONS,
  ...DATE_FORMAT_FUNCTIONS,
  ...DATE_FUNCTIONS,
  ...JSON_FUNCTIONS,
  ...MATH_FUNCTIONS,
  ...REGEXP_FUNCTIONS,
  ...SESSION_FUNCTIONS,
  ...SPATIAL_FUNCTIONS,
  ...STRING_FUNCTIONS,
  ...TIME_FUNCTIONS,
};
const VARYING = new Set(['RAND', 'UUID', 'UUID_SHORT', 'RANDOM_BYTES', 'SYSDATE', 'SLEEP']);
/** A call of one of these counts against the work budget as so many rows read. */
const COSTLY = /^(MD5|SHA\d?|CRC32|REGEXP_\w+|JSON_\w+|DATE_FORMAT|STR_TO_DATE)$/;
const COSTLY_CALL = 5;
/** The server's functions that are not modelled. Any other unknown name may be a stored function that was left out. */
const OTHER_BUILT_INS =
  /^(?:(?:ST|JSON|AES|GTID|PS|INET6?|IS|REGEXP|STATEMENT|FORMAT|VECTOR)_|MBR|MULTI|GEOM|(?:UN)?COMPRESS|(?:BENCHMARK|BIT_COUNT|CONVERT_TZ|CURRENT_ROLE|EXPORT_SET|EXTRACTVALUE|LINESTRING|LOAD_FILE|MAKE_SET|NAME_CONST|PASSWORD|POLYGON|SHA2?|SOUNDEX|UPDATEXML)$)/;
const ABSENT = constant(null, NULL_TYPE);

/** Whether calls with the same arguments give one result throughout a statement, as NOW() does and RAND() does not. */
export function isDeterministic(name: string): boolean {
  return !VARYING.has(name);
}

export function isBuiltInFunction(name: string): boolean {
  return Object.hasOwn(FUNCTIONS, name) || /^(DATE_ADD|DATE_SUB|ADDDATE|SUBDATE)$/.test(name);
}

function isMissing(name: string, dialect: Dialect): boolean {
  if (name.startsWith('JSON_')) return !dialect.values.jsonFunctions;
  if (/^(MD5|SHA1?)$/.test(name)) return dialect.values.legacyHashesRemoved;
  return (
    /^(UUID_TO_BIN|BIN_TO_UUID|IS_UUID|REGEXP_(REPLACE|SUBSTR|INSTR))$/.test(name) &&
    !dialect.values.uuidAndRegexpFunctions
  );
}

export function compileCall(call: Call): Compiled {
  const { args, environment } = call;
  const name = call.name.toUpperCase();
  const definition = FUNCTIONS[name];
  if (!definition) throw new (OTHER_BUILT_INS.test(name) ? Unmodelled : UnknownRoutine)(`the function ${name}()`);
  if (isMissing(name, environment.dialect))
    throw new SqlError(ER.SP_DOES_NOT_EXIST, `FUNCTION ${environment.database}.${name} does not exist`);
  const [min, max, build] = definition;
  if (args.length < min || args.length > max) {
    throw new SqlError(
      ER.WRONG_PARAMCOUNT_TO_NATIVE_FCT,
      `Incorrect parameter count in the call to native function '${name}'`,
    );
  }
  const compiled = build(call, args[0] ?? ABSENT, args[1] ?? ABSENT, args[2] ?? ABSENT);
  if (!COSTLY.test(name)) return compiled;
  const evaluate = (inputs: Inputs): Value => {
    inputs.environment.budget?.spend(COSTLY_CALL);
    return compiled.evaluate(inputs);
  };
  return { ...compiled, evaluate };
}
