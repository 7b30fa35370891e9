import { grammarOf, mysql } from '../../../dialect/index.js';
import type { BodyStatement } from '../../ast/index.js';
import { skipObjectPreamble } from '../definition/definitions.js';
import { Refusal } from '../refusal.js';
import { TokenReader } from '../token-reader.js';
import { BodyReader } from './body.js';
import { acceptProgramType, readProgram } from './programs.js';
import { ProgramScope } from './scope.js';

/** Few words are reserved in it, so a name that a later version reserves does not hide where the program ends. */
const LENIENT_GRAMMAR = grammarOf(mysql(50700));

export interface ProgramExtent {
  /** Where its last token ends. */
  end: number;
  /** Its body is a block, a branch or a loop, with semicolons inside. Any other ends as a plain statement does. */
  compound: boolean;
}

/**
 * Where the CREATE PROCEDURE, FUNCTION, TRIGGER or EVENT that a text starts with ends, when no DELIMITER says so. Only
 * its outline is read. Undefined if that is broken.
 */
export function programExtent(text: string): ProgramExtent | undefined {
  const reader = new TokenReader(text, LENIENT_GRAMMAR);
  try {
    reader.expect('CREATE');
    reader.accept('OR', 'REPLACE');
    skipObjectPreamble(reader);
    const type = acceptProgramType(reader);
    const { kind, end } = type ? readProgram(reader, type, true).body : skimEvent(reader);
    return { end, compound: kind !== 'sql' && kind !== 'return' };
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function skimEvent(reader: TokenReader): BodyStatement {
  reader.expect('EVENT');
  while (!reader.atEnd() && !reader.at('DO')) reader.take();
  reader.expect('DO');
  const scope = new ProgramScope('procedure', true);
  return reader.inProgram(scope, () => new BodyReader(reader, scope).statement());
}
