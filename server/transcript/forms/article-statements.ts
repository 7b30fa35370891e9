/** In an article, much that starts with a verb of SQL is a heading, a sentence or a line of a program. */
import { glance } from '../lines.js';
import { startsClause, verbAt } from '../scan/keywords.js';
import type { Opening } from '../scan/opening.js';
import { type Scanned, scanStatement } from '../scan/statement.js';
import { hasSqlShape, isValidSql, treeOf } from '../scan/validity.js';
import type { Source } from '../source.js';
import { hasEnglish, isOutline, isSlip } from './prose.js';

const CALL_OR_ASSIGNMENT = /^\w+(?:\.\w|\(|->|::|\s*[-+|]?=)/;
/** Each cut costs a parse. */
const MOST_CUTS = 8;

/** The statement that starts here, or undefined if the text is none. A real statement with a fault in it still counts. */
export function statementInArticle(source: Source, start: number, opening: Opening): Scanned | undefined {
  const whole = scanStatement(source, start, opening);
  const { sql, terminated } = whole;
  if (opening.prompt || sql === '') return whole;
  if (isValidSql(sql)) return terminated || !isTitle(sql) ? whole : undefined;
  if (treeOf(sql).kind !== 'invalid')
    return terminated || /^[A-Z]{3}/.test(sql) || hasSqlShape(sql) ? whole : undefined;
  return beforeProse(source, whole, opening) ?? (isFaultySql(whole) ? whole : undefined);
}

/** "Use cases" and "Select statements" parse, but name no table. */
function isTitle(sql: string): boolean {
  const { kind } = treeOf(sql);
  return (
    (kind === 'use' && sql.startsWith('Use')) ||
    (kind === 'select' && /^select[a-z ,]*$/i.test(sql) && !hasSqlShape(sql))
  );
}

/** Without a terminator it may have run on into a heading. The parser says where it was whole. */
function beforeProse(source: Source, { start, end }: Scanned, opening: Opening): Scanned | undefined {
  const breaks = [...source.text.slice(start, end).matchAll(/\n\s*/g)].filter(({ 0: blank, index }) => {
    const line = glance(source.text, start + index + blank.length);
    return (!startsClause(line) || /^[A-Z][a-z]+ \D+$/.test(line)) && !/[=;(]|,$/.test(line);
  });
  for (const { index } of breaks.slice(-MOST_CUTS).reverse()) {
    const shorter = scanStatement(source, start, opening, start + index);
    if (isValidSql(shorter.sql) && !isTitle(shorter.sql)) return shorter;
  }
  return undefined;
}

function isFaultySql({ sql, terminated }: Scanned): boolean {
  const [first = ''] = sql.split('\n');
  if (!verbAt(sql, 0)) return isSlip(first) && !CALL_OR_ASSIGNMENT.test(sql);
  if (/^create\s+table\s+\S+\s*\(/i.test(sql)) return true;
  if (isOutline(sql) || CALL_OR_ASSIGNMENT.test(sql) || hasEnglish(first)) return false;
  // A heading must not take the statement under it for its own rest.
  if (/\n\s*\n/.test(sql) && !hasSqlShape(first)) return false;
  const hasSigns = /[=(*]/.test(sql);
  return terminated ? hasSigns || hasSqlShape(sql) : hasSigns && hasSqlShape(sql);
}
