/** The parser's word on a piece of text. */
import { grammarOf, mysql, NEWEST_GRAMMAR } from '../../dialect/index.js';
import { parseStatement, type Statement } from '../../sql/index.js';

/** Reserved words differ between versions, and the text's own version is not known yet. */
const OLD_GRAMMAR = grammarOf(mysql(50700));

const NAME = String.raw`[\w$.\x60"\u0080-\uffff]+`;
const SHAPE = new RegExp(
  String.raw`^(?:select\b[\s\S]{1,4000}?\bfrom\s|select\s+(?:\*|@|\w+\()|(?:insert|replace)\s+(?:\w+\s+){0,3}${NAME}\s*(?:\(|values?\b|set\b|select\b)|update\s[\s\S]{1,1000}?\bset\s+${NAME}\s*=|delete\s+(?:[\w, ]{1,80}\s)?from\s|with\s[\s\S]{1,200}?\bas\s*\(|(?:create|alter|drop)\s+(?:\w+\s+){0,2}(?:table|index)\s|(?:un)?lock\s+tables?\b|set\s+(?:\w+\s+)?(?:transaction\b|[@\w.]+\s*=)|call\s+${NAME}\s*\(|(?:begin|commit|start\s+transaction)\s*$)`,
  'i',
);

export function treeOf(sql: string): Statement {
  const tree = parseStatement(sql, NEWEST_GRAMMAR);
  return tree.kind === 'invalid' ? parseStatement(sql, OLD_GRAMMAR) : tree;
}

/** The parser has read all of it. What it does not model it has only glanced at. */
export function isValidSql(sql: string): boolean {
  const { kind } = treeOf(sql);
  return kind !== 'invalid' && kind !== 'unmodelled' && kind !== 'empty';
}

/** It opens as a statement does and a sentence does not, whatever faults follow. */
export function hasSqlShape(sql: string): boolean {
  return SHAPE.test(sql);
}
