/** The commands for deadlock logs. */
import {
  commands,
  env,
  languages,
  ProgressLocation,
  StatusBarAlignment,
  type TextDocument,
  ThemeColor,
  Uri,
  window,
  workspace,
} from 'vscode';
import {
  ADOPT_REQUEST,
  CHOOSE_SCHEMA_COMMAND,
  EXPLAIN_LOG_COMMAND,
  findDeadlockLog,
  LOG_LANGUAGE,
  type LogStatus,
  REPRODUCE_COMMAND,
  REPRODUCE_REQUEST,
  type ReproduceResult,
  SHOW_TIMELINE_COMMAND,
  SQL_LANGUAGES,
} from '../../server/protocol/index.js';
import { openTranscript } from './examples.js';
import type { Host } from './host.js';
import { chooseSchema, findSchema, logStatus } from './log-schema.js';
import { withoutLinks } from './notifications.js';

const PASTED_INTO = [...SQL_LANGUAGES, 'plaintext', 'log', 'markdown'];
/** A longer change is a paste. */
const KEYSTROKE = 20;
const LOOKS_LIKE_A_LOG = /RECORD\s+LOCKS|WAITING\s+FOR\s+THIS\s+LOCK|lock struct/;
/** VS Code shows an extension no document that is larger. */
const MAX_LOG_SIZE = 50 * 1024 * 1024;
const TOO_LARGE = 'This log is too large for an editor. The command "locklens explain" streams a log of any size.';
const NO_DEADLOCK =
  'There is no deadlock in this text. It needs the output of SHOW ENGINE INNODB STATUS, or an error log.';
const NO_LOG = 'Open a deadlock log first, or run "LockLens: Explain Deadlock Log".';
const STILL_MISSING = 'That does not define every table in the log. Hover over the log to see which are missing.';

export function registerLogs(host: Host): void {
  const searches = new WeakMap<TextDocument, Promise<LogStatus>>();
  const prepare = (log: TextDocument): Promise<LogStatus> => {
    // A change of language makes the server forget what an earlier search found, so each call looks again.
    const search = Promise.allSettled([searches.get(log)]).then(() => findSchema(host, log));
    searches.set(log, search);
    return search;
  };
  const offer = offerToExplain(host);
  const recognised = new WeakSet<TextDocument>();
  const recognise = async (document: TextDocument): Promise<void> => {
    const { uri, languageId } = document;
    const isLog = holdsLog(document);
    if (document === window.activeTextEditor?.document) offer(isLog);
    if (!isLog) recognised.delete(document);
    if (!isLog || recognised.has(document)) return;
    recognised.add(document);
    if (languageId !== LOG_LANGUAGE && !SQL_LANGUAGES.includes(languageId))
      await host.client.sendRequest(ADOPT_REQUEST, { uri: uri.toString(), languageId, asLog: true });
    await prepare(document);
  };
  const prepareIfLog = (document: TextDocument | undefined): unknown =>
    document && recognise(document).catch(() => undefined);
  const onLog =
    (run: (uri: Uri, shape?: number) => Promise<unknown>) =>
    (uri?: unknown, shape?: unknown): unknown => {
      const active = window.activeTextEditor?.document;
      const log = typeof uri === 'string' ? Uri.parse(uri) : active && holdsLog(active) ? active.uri : undefined;
      return log ? run(log, typeof shape === 'number' ? shape : undefined) : window.showInformationMessage(NO_LOG);
    };
  workspace.textDocuments.forEach(prepareIfLog);
  host.context.subscriptions.push(
    workspace.onDidOpenTextDocument(prepareIfLog),
    // A document that changes its language is closed and opened again.
    workspace.onDidCloseTextDocument((document) => recognised.delete(document)),
    window.onDidChangeActiveTextEditor((editor) => (editor ? prepareIfLog(editor.document) : offer(false))),
    workspace.onDidChangeTextDocument(
      ({ document, contentChanges }) =>
        contentChanges.some(({ text }) => text.length > KEYSTROKE) && prepareIfLog(document),
    ),
    commands.registerCommand(EXPLAIN_LOG_COMMAND, async (file?: Uri | string) => {
      const transcript = typeof file === 'string' ? await workspace.openTextDocument(Uri.parse(file)) : undefined;
      const log = transcript ? await showText(transcript.getText()) : await openLog(file as Uri | undefined);
      if (!log) return;
      if ((await prepare(log)).deadlocks === 0) void window.showWarningMessage(NO_DEADLOCK);
      else await commands.executeCommand(SHOW_TIMELINE_COMMAND, { uri: log.uri.toString() });
    }),
    commands.registerCommand(
      REPRODUCE_COMMAND,
      onLog((uri, shape) => reproduce(host, uri, shape)),
    ),
    commands.registerCommand(
      CHOOSE_SCHEMA_COMMAND,
      onLog((uri) => completeSchema(host, uri)),
    ),
  );
}

/** After a paste the log's first line, and the verdict above it, are off the screen. The status bar never is. */
function offerToExplain({ context }: Host): (isLog: boolean) => void {
  const item = window.createStatusBarItem('log', StatusBarAlignment.Left);
  item.name = 'LockLens: Deadlock Log';
  item.text = '$(lock) Explain this deadlock';
  item.command = SHOW_TIMELINE_COMMAND;
  item.backgroundColor = new ThemeColor('statusBarItem.warningBackground');
  context.subscriptions.push(item);
  return (isLog) => {
    void commands.executeCommand('setContext', 'locklens.isLog', isLog);
    if (isLog) item.show();
    else item.hide();
  };
}

/** Source code may quote a log, so a saved file must be of a kind that people paste into. */
function holdsLog(document: TextDocument): boolean {
  const { languageId, isUntitled, uri } = document;
  if (languageId === LOG_LANGUAGE) return true;
  const mayHoldOne = isUntitled || (PASTED_INTO.includes(languageId) && uri.scheme !== 'output');
  return mayHoldOne && findDeadlockLog(document.getText()) !== undefined;
}

/** The file that was clicked, the selection, the active file, the clipboard or a file to choose: the first that is a log. */
async function openLog(clicked: Uri | undefined): Promise<TextDocument | undefined> {
  const editor = window.activeTextEditor;
  const isActive = !clicked || clicked.toString() === editor?.document.uri.toString();
  const selected = isActive ? (editor?.document.getText(editor.selection) ?? '') : '';
  if (LOOKS_LIKE_A_LOG.test(selected)) return showText(selected);
  if (editor && isActive && LOOKS_LIKE_A_LOG.test(editor.document.getText())) return showFile(editor.document);
  const copied = clicked ? '' : await env.clipboard.readText();
  if (LOOKS_LIKE_A_LOG.test(copied)) return showText(copied);
  const file = clicked ?? (await window.showOpenDialog({ title: 'Deadlock log', openLabel: 'Explain' }))?.[0];
  if (!file) return undefined;
  const isTooLarge = (await workspace.fs.stat(file)).size > MAX_LOG_SIZE;
  const document = isTooLarge ? undefined : await workspace.openTextDocument(file);
  if (document && LOOKS_LIKE_A_LOG.test(document.getText())) return showFile(document);
  void window.showWarningMessage(isTooLarge ? TOO_LARGE : NO_DEADLOCK);
  return undefined;
}

async function showText(content: string): Promise<TextDocument> {
  return showFile(await workspace.openTextDocument({ language: LOG_LANGUAGE, content }));
}

async function showFile(document: TextDocument): Promise<TextDocument> {
  const log =
    document.languageId === LOG_LANGUAGE ? document : await languages.setTextDocumentLanguage(document, LOG_LANGUAGE);
  await window.showTextDocument(log, { preview: false });
  return log;
}

async function completeSchema(host: Host, uri: Uri): Promise<boolean> {
  const status = await chooseSchema(host, uri);
  if (status?.missingTables.length) void window.showWarningMessage(STILL_MISSING);
  return status !== undefined;
}

async function reproduce(host: Host, uri: Uri, chosen: number | undefined): Promise<void> {
  const { shapes, missingTables } = await logStatus(host, uri);
  if (shapes.length === 0) return void window.showWarningMessage(NO_DEADLOCK);
  if (chosen === undefined && missingTables.length > 0 && !(await completeSchema(host, uri))) return;
  const shape = chosen ?? (await chooseShape(shapes));
  if (shape === undefined) return;
  const result = await window.withProgress(
    {
      location: ProgressLocation.Notification,
      title: 'Searching for statements that explain the log',
      cancellable: true,
    },
    async (_, token) => {
      const answer = await host.client
        .sendRequest<ReproduceResult>(REPRODUCE_REQUEST, { uri: uri.toString(), shape }, token)
        .catch((error) => {
          if (!token.isCancellationRequested) throw error;
        });
      return token.isCancellationRequested ? undefined : answer;
    },
  );
  if (result) await showResult(result);
}

async function chooseShape(shapes: string[]): Promise<number | undefined> {
  if (shapes.length === 1) return 0;
  const items = shapes.map((title, shape) => ({ label: title.replaceAll('$(', '\\$('), shape }));
  return (await window.showQuickPick(items, { title: 'Deadlock to reproduce' }))?.shape;
}

async function showResult(result: ReproduceResult): Promise<void> {
  if ('reason' in result)
    return void window.showWarningMessage(`No reproduction was found. ${withoutLinks(result.reason)}`);
  await openTranscript(result.text);
  const { alternative } = result;
  if (alternative === undefined) return;
  const answer = window.showInformationMessage('A race with a third transaction would leave the same log.', 'Open It');
  void answer.then((open) => open && openTranscript(alternative));
}
