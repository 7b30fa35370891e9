/** A string of a program as a statement, with the program's variables as named placeholders. */
import { placeholdersOf } from '../../sql/index.js';
import { hasEnglish } from '../forms/prose.js';
import { matchAt } from '../lines.js';
import type { Span } from '../model.js';
import { hasSqlShape, isValidSql } from '../scan/validity.js';
import { type CodeString, HOLE, stringsIn } from './strings.js';

export interface CodeStatement extends Span {
  sql: string;
}

/** The marks of drivers and of printf. A literal is matched first, to leave the `%s` of `LIKE '%son'` alone. */
const MARKS = /'%[sdv]'|'(?:[^'\\]|\\.)*'|%\((\w+)\)[sd]|%[sdvf]\b|[$?]\d+\b|%%/g;
const HOLES = new RegExp(`(['"])${HOLE}\\1|'[^']*'|\\b(from|into|update|join)\\s+\`?${HOLE}(\\w*)\`?|${HOLE}`, 'gi');
/** From a string to its values: the call's next arguments, a `%`, or the next `execute([...])`. */
const TO_VALUES = /\)?\s*[,%]\s*(?:new Object\[\]\s*)?([([{]|array\()?|\)[;\s]*(?:\$\w+)?\s*->execute\((\[|array\()/y;
const VALUE = /\s*((?:[^,()[\]{}'"]|'[^'\n]*'|"[^"\n]*"|\([^()]*\)|\[[^\]]*\])+),?/y;
const CONSTANT = /^(?:-?\d+(?:\.\d+)?|'[^'\\]*')$/;

export function statementsInCode(text: string): CodeStatement[] {
  return stringsIn(text).flatMap((string) => {
    const sql = withValuesAfter(withPlaceholders(string), text, string.end);
    // "Select a row from the list" is a message to a user.
    const isSql = hasSqlShape(sql) && (/^[A-Z]{2}|[=?*]/.test(sql) || (isValidSql(sql) && !hasEnglish(sql)));
    return isSql ? [{ start: string.start, end: string.end, sql }] : [];
  });
}

function withPlaceholders({ text, holes }: CodeString): string {
  const names = holes.map(nameOf);
  const take = (): string => names.shift() ?? '';
  return text
    .replace(MARKS, (mark, name?: string) => {
      if (mark === '%%') return '%';
      return name ? `:${name}` : /^'(?!%[sdv]'$)/.test(mark) ? mark : '?';
    })
    .replace(HOLES, (whole, quote?: string, keyword?: string, rest?: string) => {
      if (!quote && whole.startsWith("'")) return whole.replaceAll(HOLE, take);
      const name = take();
      // `{prefix}posts` is the table posts.
      if (keyword) return `${keyword} ${rest || name}`;
      return name ? `:${name}` : '?';
    })
    .replace(/\b(in) (\?|:\w+)/gi, '$1 ($2)')
    .trim()
    .replace(/\s*\n\s*/g, ' ')
    .replace(/\s*;$/, '');
}

/** `$order->id` and `order.getId()` are `order_id` and `order_getId`. */
function nameOf(expression: string): string {
  const words = expression.match(/[a-z_]\w*/gi) ?? [];
  return words
    .filter((word) => !/^(?:this|self|int|string)$/.test(word))
    .join('_')
    .slice(0, 40);
}

function valuesAfter(text: string, from: number): string[] {
  const lead = matchAt(TO_VALUES, text, from);
  if (!lead) return [];
  const rest = text.slice(from + lead[0].length, from + 2000);
  const values: string[] = [];
  for (let value = matchAt(VALUE, rest, 0); value; value = matchAt(VALUE, rest, VALUE.lastIndex)) {
    const expression = value[1]?.trim();
    if (expression) values.push(expression);
  }
  return values;
}

/** One variable is one value, wherever it is passed, and the search must know that. */
export function withValuesAfter(sql: string, text: string, from: number): string {
  const values = valuesAfter(text, from);
  const marks = placeholdersOf(sql).filter(({ positional }) => positional);
  if (marks.length !== values.length) return sql;
  return marks.reduceRight((result, { start, end }, at) => {
    const value = (values[at] ?? '').replace(/^"([^"'\\]*)"$/, "'$1'");
    const name = nameOf(value);
    return result.slice(0, start) + (CONSTANT.test(value) ? value : name ? `:${name}` : '?') + result.slice(end);
  }, sql);
}
