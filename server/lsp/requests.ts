/** Which feature answers each request. */
import { type CancellationToken, type Connection, LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import { Analyzer } from '../analysis/index.js';
import { wholeTranscript } from '../analysis/whole-transcript.js';
import { VERSION_NAMES } from '../dialect/index.js';
import type { AnalyzedDocument } from '../features/analyzed.js';
import { codeActions } from '../features/code-actions.js';
import { codeLenses } from '../features/code-lens.js';
import { completion } from '../features/completion.js';
import { folding } from '../features/folding.js';
import { blockerHighlights } from '../features/highlight.js';
import { hints } from '../features/hints.js';
import { hover } from '../features/hover.js';
import { type LogDocument, logCodeLenses, logHints, logHover } from '../features/log/index.js';
import { flatOutline, outline } from '../features/outline.js';
import {
  ADOPT_REQUEST,
  CAVEAT_COMMAND,
  NO_SQL,
  SEARCH_COMMAND,
  SELECTION_REQUEST,
  VERSIONS_REQUEST,
} from '../protocol/index.js';
import type { Editor } from './editor.js';
import type { Workspace } from './workspace.js';

type AdoptParams = { uri: string; languageId: string; asLog?: boolean };
type OnDocument = { textDocument: { uri: string } };

export function answerRequests(connection: Connection, editor: Editor, workspace: Workspace): void {
  const { client } = editor;
  const onDocument =
    <P extends OnDocument, R>(
      ofTranscript: (analyzed: AnalyzedDocument, params: P) => R,
      ofLog?: (log: LogDocument, params: P) => R,
    ) =>
    (params: P, token: CancellationToken): R | null | ResponseError<never> => {
      // A request that an edit has overtaken must not cost an analysis.
      if (token.isCancellationRequested) return new ResponseError<never>(LSPErrorCodes.RequestCancelled, 'Cancelled');
      const log = workspace.logs.of(params.textDocument.uri);
      if (log && ofLog) return ofLog(log, params);
      const analyzed = workspace.analyzed(params.textDocument.uri);
      return analyzed ? ofTranscript(analyzed, params) : null;
    };

  connection.languages.inlayHint.on(
    onDocument(
      (each, { range }) => hints(each, range, workspace.settings.hints),
      (log, { range }) => (workspace.settings.hints === 'off' ? [] : logHints(log, range)),
    ),
  );
  connection.onHover(
    onDocument(
      (each, { position }) => hover(each, position, client),
      (log, { position }) => logHover(log, position, client),
    ),
  );
  connection.onCodeAction(onDocument((each, params) => codeActions(each, params, client)));
  connection.onCodeLens(
    onDocument(
      (each) => codeLenses(each, client),
      (log) => logCodeLenses(log, client),
    ),
  );
  connection.onDocumentHighlight(onDocument((each, { position }) => blockerHighlights(each, position)));
  connection.onFoldingRanges(onDocument(folding));
  connection.onDocumentSymbol(
    onDocument((each) => (client.nestedSymbols ? outline(each) : flatOutline(each.document.uri, outline(each)))),
  );
  connection.onCompletion(({ textDocument: { uri }, position }) => {
    const open = workspace.open(uri);
    return open ? completion(open.document, open.current().analyzed?.analysis, position, client) : null;
  });
}

export function answerCommands(connection: Connection, editor: Editor, workspace: Workspace): void {
  connection.onExecuteCommand(({ command, arguments: [argument] = [] }) => {
    if (command === CAVEAT_COMMAND) editor.inform(String(argument));
    return command === SEARCH_COMMAND ? searchOnRequest(String(argument), editor, workspace) : undefined;
  });
  connection.onRequest(VERSIONS_REQUEST, () => VERSION_NAMES);
  connection.onRequest(ADOPT_REQUEST, async ({ uri, languageId, asLog = false }: AdoptParams) => {
    await workspace.adopt(uri, languageId, asLog);
    const isAnswered = asLog || workspace.logs.of(uri) || workspace.analyzed(uri);
    if (!isAnswered && !workspace.open(uri)?.includes.fetching) editor.inform(NO_SQL);
  });
  connection.onRequest(SELECTION_REQUEST, async ({ uri, text }: { uri: string; text: string }) => {
    const { server } = workspace.settings;
    const schemas = await workspace.project.schemasFor(uri);
    return wholeTranscript(new Analyzer().analyze(text, { server, schemas, asked: true })) ?? null;
  });
}

async function searchOnRequest(uri: string, editor: Editor, workspace: Workspace): Promise<void> {
  await workspace.open(uri)?.ask();
  if (!workspace.analyzed(uri)) editor.inform(NO_SQL);
  else if (workspace.settings.searchBudget === 0)
    editor.inform('The search is off, because locklens.searchBudget is 0.');
  workspace.refresh();
}
