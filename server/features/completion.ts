/** Directives and their values. Elsewhere nothing is offered, because other extensions complete SQL. */
import { type CompletionItem, CompletionItemKind, InsertTextFormat, type Position } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { CODES } from '../advice/finding.js';
import type { Analysis } from '../analysis/index.js';
import { VERSION_NAMES } from '../dialect/index.js';
import { DIRECTIVES, type Directive } from '../transcript/index.js';
import type { Client } from './client.js';

/** The arguments that depend on more than the directive. */
function valuesOf({ name, values = [] }: Directive, analysis: Analysis | undefined): string[] {
  switch (name) {
    case 'server':
      return VERSION_NAMES;
    case 'ignore':
      return Object.keys(CODES);
    case 'session':
      return analysis?.transcript.namesSessions ? analysis.transcript.sessions : [];
    case 'index': {
      const indexes = analysis?.trace.initial.tables().flatMap((table) => table.definition.indexes) ?? [];
      return [...new Set(indexes.map((index) => index.name))];
    }
    default:
      return values;
  }
}

const NAME = /^\s*(--\s*)?@\w*$/;
const VALUE = /^\s*--\s*@(\w+)\s+(\S*)$/;

export function completion(
  document: TextDocument,
  analysis: Analysis | undefined,
  position: Position,
  client: Client,
): CompletionItem[] {
  const before = document.getText({ start: { line: position.line, character: 0 }, end: position });
  const replacing = (length: number, newText: string): CompletionItem['textEdit'] => ({
    range: { start: { line: position.line, character: position.character - length }, end: position },
    newText,
  });
  const name = NAME.exec(before);
  // Outside a transcript, a bare @ starts a user variable.
  if (name && (name[1] || analysis)) {
    const typed = before.trimStart();
    return DIRECTIVES.map((directive, rank) => ({
      label: `@${directive.name}`,
      kind: CompletionItemKind.Snippet,
      detail: directive.description,
      sortText: String(rank).padStart(2, '0'),
      filterText: `${name[1] ?? ''}@${directive.name}`,
      insertTextFormat: client.snippets ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
      textEdit: replacing(typed.length, `-- @${directive.name}${tailOf(directive, analysis, client)}`),
    }));
  }
  const [, word = '', typed = ''] = VALUE.exec(before) ?? [];
  const directive = DIRECTIVES.find((each) => each.name === word);
  return (directive ? valuesOf(directive, analysis) : []).map((label) => ({
    label,
    kind: CompletionItemKind.Value,
    textEdit: replacing(typed.length, label),
  }));
}

function tailOf(directive: Directive, analysis: Analysis | undefined, client: Client): string {
  if (!directive.argument) return '';
  if (!client.snippets) return ' ';
  const choices = valuesOf(directive, analysis).map((value) => value.replace(/[\\,|]/g, '\\$&'));
  if (choices.length > 1) return ` \${1|${choices.join(',')}|}`;
  const fields = directive.example.split(' = ').map((field, position) => `\${${position + 1}:${field}}`);
  return ` ${fields.join(' = ')}`;
}
