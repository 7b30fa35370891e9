import { assumption, type Item, type Label, unreadable } from '../items.js';
import type { Span } from '../model.js';
import { verbAt } from '../scan/keywords.js';
import { PLAIN } from '../scan/opening.js';
import { hasSqlShape } from '../scan/validity.js';
import { type Block, Source } from '../source.js';
import { headingIn, stepNumberIn } from './headings.js';
import { embeddedSqlIn, isOutline, isRemark } from './prose.js';
import { readStatements } from './statements.js';

const RUNS =
  /\b(?:runs?|executes?|issues?|sends?|types?|does|tries)\b[ :,]*(?:the (?:statement|query) )?$|(?:执行|运行)[ :]*$/i;
const AFTER_A_NAME = /(?<=[:>\]] ?)(?:BEGIN|COMMIT|ROLLBACK|SELECT|INSERT|UPDATE|DELETE)\b/;
const NOT_RUN = 'This looks like SQL inside other text, and was not run. To run it, put it on a line of its own.';

/** A line that is no SQL. It may say who acts next, or quote a statement. */
export function readProse(source: Source, at: number, line: string): Block {
  const span = source.restOfLine(at);
  const told = toldStatements(source.text.slice(at, at + line.length), line, at);
  if (told.length > 0)
    return {
      items: [...told, assumption(span, 'The code in this sentence was taken as what the session runs.')],
      end: span.end,
    };
  const label = isRemark(line) ? undefined : headingIn(line, 'prose');
  const sql = Math.max(embeddedSqlIn(line), label ? line.search(AFTER_A_NAME) : -1);
  const items: Item[] = label ? [{ kind: 'heading', ...span, label }] : [];
  // An article quotes statements all the time. Only one that a session is said to run, or a whole one, may be a lost step.
  const mayBeLost =
    !source.isArticle ||
    ((label !== undefined || line.endsWith(';')) && hasSqlShape(line.slice(sql)) && !isOutline(line));
  if (sql >= 0 && mayBeLost) items.push(unreadable({ start: at + sql, end: span.end }, NOT_RUN));
  else if (!label && /\p{L}/u.test(line) && !isRemark(line)) items.push({ kind: 'prose', ...span });
  source.order = stepNumberIn(line) ?? source.order;
  return { items, end: span.end };
}

/** "Session A runs `BEGIN` and then `DELETE FROM t`." */
function toldStatements(original: string, line: string, offset: number): Item[] {
  const items: Item[] = [];
  let actor: Label | undefined;
  let from = 0;
  for (const { 1: code = '', index } of original.matchAll(/`([^`]+)`/g)) {
    const lead = line.slice(from, index);
    from = index + code.length + 2;
    if (RUNS.test(lead)) actor = headingIn(`${lead.trimEnd()}:`, 'prose') ?? actor;
    else if (!/^(?:[ ,、]|and|then|followed by|然后|再)*$/i.test(lead)) actor = undefined;
    if (!actor || !verbAt(code, 0) || /\.\.\.|…/.test(code)) continue;
    const shift = ({ start, end }: Span): Span => ({
      start: offset + index + 1 + start,
      end: offset + index + 1 + end,
    });
    const { items: found } = readStatements(new Source(code), 0, PLAIN, { ...actor, strength: 'exact' });
    items.push(...found.map((item) => ({ ...item, ...shift(item) })));
  }
  return items;
}
