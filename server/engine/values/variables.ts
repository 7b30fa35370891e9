import type { VariableTarget } from '../../sql/ast/index.js';
import { convert, isBytes } from './convert.js';
import type { Compiled, DataType, Environment, TypedValue } from './model.js';
import { BIGINT, COERCIBILITY, connectionText, DOUBLE, isWhole, textType, UNSIGNED_BIGINT } from './types.js';

/** A user variable holds only integers, decimals, doubles and strings. */
function heldType(type: DataType, environment: Environment): DataType {
  if (isWhole(type)) return type.unsigned ? UNSIGNED_BIGINT : BIGINT;
  if (type.kind === 'decimal') return type;
  if (type.kind === 'float') return DOUBLE;
  const collation = isBytes(type) ? undefined : (type.collation ?? connectionText(environment.dialect).collation);
  return textType(collation, COERCIBILITY.column);
}

/** Its type is fixed when the statement starts, whatever is assigned to it on the way. */
export function compileVariable(name: string, environment: Environment): Compiled {
  const key = name.toLowerCase();
  const current = environment.userVariables.get(key);
  const type = heldType(current?.type ?? connectionText(environment.dialect), environment);
  return {
    type,
    evaluate(inputs) {
      inputs.environment.noteRecall?.();
      const held = inputs.environment.userVariables.get(key);
      return held ? convert(held.value, held.type, type) : null;
    },
  };
}

export function compileAssignment(name: string, source: Compiled, environment: Environment): Compiled {
  const key = name.toLowerCase();
  const type = heldType(source.type, environment);
  return {
    type,
    evaluate(inputs) {
      const value = convert(source.evaluate(inputs), source.type, type);
      inputs.environment.userVariables.set(key, { value, type });
      return value;
    },
  };
}

/** What INTO, an OUT parameter and GET DIAGNOSTICS do. */
export function assignTo(target: VariableTarget, value: TypedValue, environment: Environment): void {
  if (target.kind === 'user-variable') environment.userVariables.set(target.name.toLowerCase(), value);
  else environment.program?.write(target, value);
}
