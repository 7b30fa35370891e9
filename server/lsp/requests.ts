/** The requests and commands of the protocol. */
import { type CancellationToken, type Connection, LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import { Analyzer } from '../analysis/index.js';
import { wholeTranscript } from '../analysis/whole-transcript.js';
import { VERSION_NAMES } from '../dialect/index.js';
import { completion } from '../features/completion.js';
import { type LogDocument, logCodeLenses, logHints, logHover } from '../features/log/index.js';
import {
  ADOPT_REQUEST,
  CAVEAT_COMMAND,
  DEADLOCKING_VERSIONS_REQUEST,
  NO_SQL,
  SEARCH_COMMAND,
  SELECTION_REQUEST,
  VERSIONS_REQUEST,
} from '../protocol/index.js';
import type { Editor } from './editor.js';
import type { AnswerOf, ParamsOf, Question } from './questions.js';
import type { Workspace } from './workspace.js';

type AdoptParams = { uri: string; languageId: string; asLog?: boolean };
type OnDocument = { textDocument: { uri: string } };

export function answerRequests(connection: Connection, editor: Editor, workspace: Workspace): void {
  const { client } = editor;
  const onDocument =
    <Q extends Question>(question: Q, ofLog?: (log: LogDocument, params: ParamsOf<Q>) => AnswerOf<Q>) =>
    async (params: ParamsOf<Q> & OnDocument, token: CancellationToken): Promise<AnswerOf<Q> | null> => {
      // A request that an edit has overtaken must not cost an analysis.
      refuseCancelled(token);
      const { uri } = params.textDocument;
      const log = ofLog && workspace.logs.of(uri);
      if (log) return ofLog(log, params);
      const answer = await workspace.open(uri)?.answer(question, params, token);
      refuseCancelled(token);
      return answer ?? null;
    };

  connection.languages.inlayHint.on(
    onDocument('hints', (log, { range }) => (workspace.settings.hints === 'off' ? [] : logHints(log, range))),
  );
  connection.onHover(onDocument('hover', (log, { position }) => logHover(log, position, client)));
  connection.onCodeAction(onDocument('codeActions'));
  connection.onCodeLens(onDocument('codeLenses', (log) => logCodeLenses(log, client)));
  connection.onDocumentHighlight(onDocument('highlights'));
  connection.onFoldingRanges(onDocument('folding'));
  connection.onDocumentSymbol(onDocument('outline'));
  connection.onCompletion(async (params, token) => {
    const open = workspace.open(params.textDocument.uri);
    if (!open) return null;
    // A first directive is what makes a file a transcript.
    return (
      (await open.answer('completion', params, token)) ?? completion(open.document, undefined, params.position, client)
    );
  });
  connection.onDefinition(async (params, token) => {
    const open = workspace.open(params.textDocument.uri);
    const found = await open?.answer('definition', params, token);
    const uri = found?.file === undefined ? params.textDocument.uri : open?.includes.uriOf(found.file);
    return found && uri ? { uri, range: found.range } : null;
  });
}

function refuseCancelled(token: CancellationToken): void {
  if (token.isCancellationRequested) throw new ResponseError(LSPErrorCodes.RequestCancelled, 'Cancelled');
}

export function answerCommands(connection: Connection, editor: Editor, workspace: Workspace): void {
  connection.onExecuteCommand(({ command, arguments: [argument] = [] }) => {
    if (command === CAVEAT_COMMAND) editor.inform(String(argument));
    return command === SEARCH_COMMAND ? searchOnRequest(String(argument), editor, workspace) : undefined;
  });
  connection.onRequest(VERSIONS_REQUEST, () => VERSION_NAMES);
  connection.onRequest(
    DEADLOCKING_VERSIONS_REQUEST,
    async ({ uri }: { uri: string }) => (await workspace.open(uri)?.answer('deadlockingVersions', null)) ?? [],
  );
  connection.onRequest(ADOPT_REQUEST, async ({ uri, languageId, asLog = false }: AdoptParams) => {
    await workspace.adopt(uri, languageId, asLog);
    const isAnswered = asLog || workspace.logs.of(uri) || (await workspace.open(uri)?.answer('isRunnable', null));
    if (!isAnswered && !workspace.open(uri)?.includes.fetching) editor.inform(NO_SQL);
  });
  connection.onRequest(SELECTION_REQUEST, async ({ uri, text }: { uri: string; text: string }) => {
    const { server } = workspace.settings;
    const schemas = await workspace.project.schemasFor(uri);
    return wholeTranscript(new Analyzer().analyze(text, { server, schemas, asked: true })) ?? null;
  });
}

async function searchOnRequest(uri: string, editor: Editor, workspace: Workspace): Promise<void> {
  const open = workspace.open(uri);
  open?.ask();
  if (!(await open?.answer('isRunnable', null))) editor.inform(NO_SQL);
  else if (workspace.settings.searchBudget === 0)
    editor.inform('The search is off, because locklens.searchBudget is 0.');
  workspace.refresh();
}
