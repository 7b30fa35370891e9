/** Directives and their values, and a transcript's tables, columns and indexes. Keywords are left to other extensions. */
import { type CompletionItem, CompletionItemKind, InsertTextFormat, type Position } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { CODES } from '../advice/finding.js';
import { uniqueBy } from '../advice/wording/words.js';
import type { Analysis } from '../analysis/index.js';
import { VERSION_NAMES } from '../dialect/index.js';
import type { IndexDefinition } from '../engine/index.js';
import { quoteName } from '../sql/index.js';
import { DIRECTIVES, type Directive } from '../transcript/index.js';
import { rangeOf } from './analyzed.js';
import type { Client } from './client.js';
import { type NameInText, nameAt } from './names.js';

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
  if (!directive) return analysis ? names(document, analysis, document.offsetAt(position)) : [];
  return valuesOf(directive, analysis).map((label) => ({
    label,
    kind: CompletionItemKind.Value,
    textEdit: replacing(typed.length, label),
  }));
}

function names(document: TextDocument, analysis: Analysis, offset: number): CompletionItem[] {
  const typed = nameAt(analysis, offset);
  if (!typed) return [];
  const range = rangeOf(document, typed.span);
  const quote = analysis.text[typed.span.start] === '`' ? '`' : '';
  return uniqueBy(candidates(typed, analysis), ({ label }) => label).map((item, rank) => ({
    ...item,
    sortText: String(rank).padStart(4, '0'),
    filterText: quote + item.label,
    textEdit: { range, newText: item.label === 'PRIMARY' ? item.label : quoteName(item.label) },
  }));
}

function candidates({ role, tables }: NameInText, { trace }: Analysis): CompletionItem[] {
  const partsOf = ({ parts }: IndexDefinition): string => parts.map(({ column }) => column.name).join(', ');
  const all = trace.initial.definitions();
  if (role.kind === 'table') return all.map(({ name }) => ({ label: name, kind: CompletionItemKind.Struct }));
  if (role.kind === 'index') {
    return tables.flatMap(({ definition: { name, indexes } }) =>
      indexes
        .filter(({ visible }) => visible)
        .map((index) => ({
          label: index.name,
          kind: CompletionItemKind.Reference,
          detail: `${name} (${partsOf(index)})`,
        })),
    );
  }
  // A SELECT's columns are typed before its tables.
  const owners = tables.length > 0 || 'qualifier' in role ? tables.map(({ definition }) => definition) : all;
  return owners.flatMap(({ name, columns, indexes }) =>
    columns
      .filter(({ hidden }) => !hidden || hidden === 'invisible')
      .map((column) => {
        const leading = indexes.filter(({ parts }) => parts[0]?.column === column).map((index) => index.name);
        const detail = leading.length > 0 ? `${name}, indexed by ${leading.join(', ')}` : name;
        return { label: column.name, kind: CompletionItemKind.Field, detail };
      }),
  );
}

function tailOf(directive: Directive, analysis: Analysis | undefined, client: Client): string {
  if (!directive.argument) return '';
  if (!client.snippets) return ' ';
  const choices = valuesOf(directive, analysis).map((value) => value.replace(/[\\,|]/g, '\\$&'));
  if (choices.length > 1) return ` \${1|${choices.join(',')}|}`;
  const fields = directive.example.split(' = ').map((field, position) => `\${${position + 1}:${field}}`);
  return ` ${fields.join(' = ')}`;
}
