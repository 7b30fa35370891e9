import { ER } from '../../base/server-errors.js';
import { SqlError } from '../errors.js';
import { charactersOf } from './charsets.js';
import type { Collation, Compiled, DataType } from './model.js';
import { lift, text, textIn } from './operands.js';
import { BOOLEAN } from './types.js';
import { comparisonText } from './unify.js';

const ANY_RUN = 0;
const ANY_ONE = 1;
type Piece = string | typeof ANY_RUN | typeof ANY_ONE;

function readPattern(pattern: string, escapeCharacter: string): Piece[] {
  const characters = [...pattern];
  const pieces: Piece[] = [];
  for (let at = 0; at < characters.length; at++) {
    const character = characters[at] ?? '';
    if (character === escapeCharacter && at + 1 < characters.length) pieces.push(characters[++at] ?? '');
    else pieces.push(character === '%' ? ANY_RUN : character === '_' ? ANY_ONE : character);
  }
  return pieces;
}

/** Goes back only to the latest `%`, so no pattern takes exponential time. */
function matches(subject: string, pieces: Piece[], collation: Collation | undefined): boolean {
  const characters = charactersOf(subject);
  let piece = 0;
  let retryPiece = -1;
  let retryAt = 0;
  for (let at = 0; at < characters.length; ) {
    const wanted = pieces[piece];
    const character = characters[at] ?? '';
    if (wanted === ANY_RUN) {
      retryPiece = ++piece;
      retryAt = at;
    } else if (
      wanted === ANY_ONE ||
      wanted === character ||
      (wanted !== undefined && collation?.compare(wanted, character) === 0)
    ) {
      piece++;
      at++;
    } else if (retryPiece < 0) {
      return false;
    } else {
      piece = retryPiece;
      at = ++retryAt;
    }
  }
  while (pieces[piece] === ANY_RUN) piece++;
  return piece === pieces.length;
}

export function compileLike(
  subject: Compiled,
  pattern: Compiled,
  escapeWith: Compiled | undefined,
  fallback: DataType,
): Compiled {
  const common = comparisonText([subject.type, pattern.type], 'like', fallback);
  const readEscape = escapeWith ? text(escapeWith) : (): string => '\\';
  let last: { pattern: string; escapeCharacter: string; pieces: Piece[] } | undefined;
  return lift(
    BOOLEAN,
    [textIn(subject, common), textIn(pattern, common), readEscape],
    (value, written, escapeCharacter) => {
      if (last?.pattern !== written || last.escapeCharacter !== escapeCharacter) {
        if (charactersOf(escapeCharacter).length > 1)
          throw new SqlError(ER.WRONG_ARGUMENTS, 'Incorrect arguments to ESCAPE');
        last = { pattern: written, escapeCharacter, pieces: readPattern(written, escapeCharacter) };
      }
      return matches(value, last.pieces, common.collation) ? 1 : 0;
    },
  );
}
