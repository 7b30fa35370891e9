import { ER } from '../../../base/server-errors.js';
import type { ProgramVariable, VariableTarget } from '../../ast/index.js';
import { invalid } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';

export function readDeclaredVariable(reader: TokenReader): ProgramVariable {
  const { start } = reader.token;
  const name = reader.name();
  const variable = reader.program?.find('variable', name);
  if (!variable) throw invalid(ER.SP_UNDECLARED_VAR, `Undeclared variable: ${name}`, start);
  return variable;
}

/** What INTO and GET DIAGNOSTICS assign to. */
export function readTarget(reader: TokenReader): VariableTarget {
  if (reader.token.kind === 'user-variable') return { kind: 'user-variable', name: reader.userVariable() };
  return readDeclaredVariable(reader);
}

/** What a SET assigns to, if that is the program's own. Otherwise it takes nothing. */
export function acceptAssignedVariable(reader: TokenReader): ProgramVariable | undefined {
  if (!reader.program || !reader.atName()) return undefined;
  const { value, start } = reader.token;
  const qualified = reader.peek().keyword === '.';
  const names = qualified ? { table: value, name: reader.peek(2).value } : { name: value };
  const variable = reader.program.resolve({ kind: 'column', ...names }, start, true);
  if (variable) for (let tokens = qualified ? 3 : 1; tokens > 0; tokens--) reader.take();
  return variable;
}
