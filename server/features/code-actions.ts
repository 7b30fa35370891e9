import {
  type CodeAction,
  CodeActionKind,
  type CodeActionParams,
  CodeActionTriggerKind,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Edit, Finding } from '../advice/finding.js';
import {
  CAVEAT_COMMAND,
  OPEN_TRANSCRIPT_COMMAND,
  SEARCH_COMMAND,
  SHOW_TIMELINE_COMMAND,
  SQL_LANGUAGES,
} from '../protocol/index.js';
import { convertTranscript } from '../transcript/index.js';
import { type AnalyzedDocument, linesOf, rangeOf, touches } from './analyzed.js';
import type { Client } from './client.js';
import { diagnosticOf } from './diagnostics.js';

export function codeActions(analyzed: AnalyzedDocument, params: CodeActionParams, client: Client): CodeAction[] {
  if (!client.codeActionLiterals) return [];
  const { document, findings } = analyzed;
  const lines = linesOf(document, params.range);
  const here = findings.filter(({ span, related = [], fixes }) =>
    [span, ...(fixes?.length ? related.map((each) => each.span) : [])].some((each) => touches(each, lines)),
  );
  const forFindings = (make: (finding: Finding) => CodeAction[]): CodeAction[] =>
    here.flatMap((finding) => {
      const about = { kind: CodeActionKind.QuickFix, diagnostics: [diagnosticOf(document, finding, client)] };
      return make(finding).map((action) => ({ ...about, ...action }));
    });
  // What holds for the whole file would put a light bulb on every line, so it waits to be asked for.
  const asked = params.context.triggerKind !== CodeActionTriggerKind.Automatic;
  const actions = [
    ...forFindings((finding) => fixActions(document, finding, client)),
    ...forFindings((finding) => adviceActions(document, finding)),
    ...forFindings((finding) => witnessActions(analyzed, finding, client)),
    ...forFindings((finding) => timelineActions(analyzed, finding, client)),
    ...forFindings((finding) => (touches(finding.span, lines) ? ignoreActions(analyzed, finding) : [])),
    ...(asked ? [...searchActions(analyzed), ...convertActions(analyzed, client)] : []),
  ];
  const { only } = params.context;
  const wanted = actions.filter(({ kind = '' }) => !only || only.some((prefix) => kind.startsWith(prefix)));
  return [...new Map(wanted.map((each) => [JSON.stringify([each.title, each.edit, each.command]), each])).values()];
}

function editOf(document: TextDocument, edits: Edit[]): WorkspaceEdit {
  return {
    changes: { [document.uri]: edits.map(({ span, text }) => ({ range: rangeOf(document, span), newText: text })) },
  };
}

function fixActions(document: TextDocument, { fixes = [] }: Finding, client: Client): CodeAction[] {
  return fixes.flatMap(({ title, edits, caveat, opens }, position) => {
    if (opens) return openActions(title, edits[0]?.text ?? '', `${document.uri}.sql`, client);
    // SQL inside source code has its fixes named, and no edits.
    if (edits.length === 0) return [];
    const command = caveat ? { title, command: CAVEAT_COMMAND, arguments: [caveat] } : undefined;
    return { title, isPreferred: position === 0, edit: editOf(document, edits), command };
  });
}

function adviceActions(document: TextDocument, { advice = [] }: Finding): CodeAction[] {
  return advice.flatMap(({ title: what, text, edits }) => {
    if (!edits?.length) return [];
    const title = `${what} (advice, not a checked fix)`;
    return { title, edit: editOf(document, edits), command: { title, command: CAVEAT_COMMAND, arguments: [text] } };
  });
}

function witnessActions({ document }: AnalyzedDocument, { witness }: Finding, client: Client): CodeAction[] {
  return witness ? openActions('Open the order that deadlocks', witness, `${document.uri}.deadlock.sql`, client) : [];
}

function timelineActions({ document, search }: AnalyzedDocument, finding: Finding, client: Client): CodeAction[] {
  const witness = search.state === 'done' ? search.result.witnessed.indexOf(finding) : -1;
  if (witness < 0 || !client.extension) return [];
  const title = `Step through this ${finding.granularity === 'race' ? 'race' : 'order'} in the timeline`;
  return [{ title, command: { title, command: SHOW_TIMELINE_COMMAND, arguments: [{ uri: document.uri, witness }] } }];
}

/** The extension opens an untitled document. Other editors can only be asked to create a file, and never overwrite one. */
function openActions(title: string, text: string, uri: string, client: Client): CodeAction[] {
  if (client.extension) return [{ title, command: { title, command: OPEN_TRANSCRIPT_COMMAND, arguments: [text] } }];
  if (!client.createsFiles || !uri.startsWith('file:')) return [];
  const start = { line: 0, character: 0 };
  const fill = { textDocument: { uri, version: null }, edits: [{ range: { start, end: start }, newText: text }] };
  return [{ title: `${title} (in a new file)`, edit: { documentChanges: [{ kind: 'create', uri }, fill] } }];
}

/** Only where the statement starts its line, so that the directive can stand above it. */
function ignoreActions({ document, analysis }: AnalyzedDocument, { code, severity, span }: Finding): CodeAction[] {
  if (
    analysis.transcript.inCode ||
    severity === 'error' ||
    !analysis.transcript.script.some((entry) => entry.span.start === span.start)
  )
    return [];
  const indent = analysis.text.slice(linesOf(document, rangeOf(document, span)).start, span.start);
  if (indent.trim() !== '') return [];
  const edit = editOf(document, [
    { span: { start: span.start, end: span.start }, text: `-- @ignore ${code}\n${indent}` },
  ]);
  return [{ title: `Ignore ${code} on this statement`, edit }];
}

function searchActions({ document, search }: AnalyzedDocument): CodeAction[] {
  if (search.state !== 'not-asked') return [];
  const title = 'Search for deadlocks between two copies of this transaction';
  return [
    { title, kind: CodeActionKind.QuickFix, command: { title, command: SEARCH_COMMAND, arguments: [document.uri] } },
  ];
}

/** A file of SQL is rewritten in place. Anything else would no longer be in its language, so it gets a copy. */
function convertActions({ document, analysis, include }: AnalyzedDocument, client: Client): CodeAction[] {
  const { text, transcript } = analysis;
  if (transcript.plain || transcript.inCode || !transcript.namesSessions) return [];
  const plain = convertTranscript(text, { include });
  if ('error' in plain) return [];
  const title = 'Convert to a plain transcript';
  const actions = SQL_LANGUAGES.includes(document.languageId)
    ? [{ title, edit: editOf(document, [{ span: { start: 0, end: text.length }, text: plain.text }]) }]
    : openActions(title, plain.text, `${document.uri}.sql`, client);
  return actions.map((action) => ({ ...action, kind: CodeActionKind.RefactorRewrite }));
}
