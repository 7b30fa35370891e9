/** Where a table, a column or an index is defined. */
import type { Position, Range } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { findColumn, findIndex } from '../engine/index.js';
import { namedTables, type Token } from '../sql/index.js';
import type { SetupStatement } from '../transcript/model.js';
import { type AnalyzedDocument, rangeOf } from './analyzed.js';
import { type NameInText, nameAt, tokensIn } from './names.js';

export interface Definition {
  /** An included file, as the analysis names it. Absent for the document itself. */
  file?: string;
  range: Range;
}

const DEFINING = /^[\s/*!\d]*(CREATE|ALTER)\b/i;
const BEFORE = { column: /^([(,]|ADD|COLUMN|TO)$/, index: /^(KEY|INDEX|UNIQUE|CONSTRAINT|TO)$/ };
const INDEX_DIRECTIVE = /^\s*--\s*@index\s+`?([^\s`]+)/;

export function definition(
  analyzed: AnalyzedDocument,
  position: Position,
  textOf: (file: string) => string | undefined,
): Definition | undefined {
  const { document, analysis } = analyzed;
  const wanted = indexInDirective(analyzed, position) ?? nameAt(analysis, document.offsetAt(position));
  const table = wanted && tableOf(wanted);
  if (!table) return undefined;
  let fallback: Definition | undefined;
  const { setup, script } = analysis.transcript;
  for (const statement of [...setup, ...script.filter((entry) => entry.kind === 'statement')] as SetupStatement[]) {
    if (!DEFINING.test(statement.sql) || !statement.sql.toLowerCase().includes(table.toLowerCase())) continue;
    const { file, source, tokens } = sourceOf(statement, analyzed, textOf);
    const own = namedTables(tokens)[0]?.token;
    if (!own || !isSame(own.value, table)) continue;
    const token = wanted.role.kind === 'table' ? own : tokens.find((_, at) => defines(tokens, at, wanted));
    if (token) return { file, range: rangeOf(source, token) };
    // An index may have no name of its own.
    fallback ??= { file, range: rangeOf(source, own) };
  }
  return fallback;
}

const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

function tableOf({ role, name, tables }: NameInText): string | undefined {
  if (role.kind === 'table') return name;
  const find = role.kind === 'index' ? findIndex : findColumn;
  const owner = tables.find(({ definition }) => find(definition, name));
  return owner?.definition.name;
}

function defines(tokens: Token[], at: number, { role, name }: NameInText): boolean {
  const token = tokens[at];
  if (role.kind === 'table' || !token || !isSame(token.value, name)) return false;
  return token.keyword === 'PRIMARY' || BEFORE[role.kind].test(tokens[at - 1]?.keyword ?? '');
}

function indexInDirective({ document, analysis }: AnalyzedDocument, { line }: Position): NameInText | undefined {
  const text = document.getText({ start: { line, character: 0 }, end: { line: line + 1, character: 0 } });
  const name = INDEX_DIRECTIVE.exec(text)?.[1];
  const next = name && analysis.transcript.script.find((entry) => entry.line > line + 1);
  const inStatement = next && tokensIn(analysis.text, next.span, analysis);
  if (!name || !next || !inStatement) return undefined;
  const tables = namedTables(inStatement).flatMap(({ token: { value: label } }) => {
    const definition = analysis.trace.initial.definition(label);
    return definition ? { definition, label } : [];
  });
  return { role: { kind: 'index' }, name, span: next.span, tables };
}

function sourceOf(
  { included, span, sql }: SetupStatement,
  { document, analysis }: AnalyzedDocument,
  textOf: (file: string) => string | undefined,
): { file?: string; source: TextDocument; tokens: Token[] } {
  if (!included) return { source: document, tokens: tokensIn(analysis.text, span, analysis) };
  const text = textOf(included.file) ?? '';
  const source = TextDocument.create('', 'sql', 0, text);
  // Only its line is known there.
  const lineStart = source.offsetAt({ line: included.line - 1, character: 0 });
  const start = Math.max(lineStart, text.indexOf(sql.split('\n', 1)[0] ?? '', lineStart));
  const end = source.offsetAt({ line: included.line - 1 + sql.split('\n').length, character: 0 });
  return { file: included.file, source, tokens: tokensIn(text, { start, end }, analysis) };
}
