/** Commands that ask for more than LockLens does unasked. */
import { commands, type TextDocument, type TextEditor, window } from 'vscode';
import {
  ADOPT_REQUEST,
  EXPLAIN_LOG_COMMAND,
  findDeadlockLog,
  NO_SQL,
  SEARCH_COMMAND,
  SELECTION_REQUEST,
  SQL_LANGUAGES,
} from '../../server/protocol/index.js';
import { openTranscript } from './examples.js';
import type { Host } from './host.js';

const STATEMENT = /\b(?:for\s+(?:update|share)|update\s+\S+\s+set|insert\s+into|delete\s+from)\b/i;

export function registerDocumentCommands(host: Host): void {
  const register = (name: string, run: (editor: TextEditor) => Promise<void>): void => {
    const runOnActive = (): unknown =>
      window.activeTextEditor
        ? run(window.activeTextEditor)
        : window.showInformationMessage('Open a file with SQL in it first, or run "LockLens: New Transcript".');
    host.context.subscriptions.push(commands.registerCommand(name, runOnActive));
  };
  register('locklens.analyzeFile', ({ document }) => askAbout(host, document));
  register('locklens.analyzeSelection', (editor) => analyzeSelection(host, editor));
  register('locklens.search', async ({ document }) => {
    if (!SQL_LANGUAGES.includes(document.languageId)) await askAbout(host, document);
    await commands.executeCommand(SEARCH_COMMAND, document.uri.toString());
  });
}

/** To ask for the timeline of ordinary SQL is to ask about it. */
export async function askIfUnanswered(host: Host, document: TextDocument | undefined): Promise<void> {
  if (!document || host.statusOf(document.uri)?.transcript) return;
  const text = document.getText();
  if (STATEMENT.test(text) && !findDeadlockLog(text)) await askAbout(host, document);
}

async function askAbout({ client }: Host, { uri, languageId }: TextDocument): Promise<void> {
  await client.sendRequest(ADOPT_REQUEST, { uri: uri.toString(), languageId });
}

/** With nothing selected, it is the whole file. */
async function analyzeSelection(host: Host, { document, selections }: TextEditor): Promise<void> {
  const inOrder = [...selections].sort((a, b) => a.start.compareTo(b.start));
  const selected = inOrder.map((selection) => document.getText(selection)).join('\n');
  const text = selected.trim() === '' ? document.getText() : selected;
  if (findDeadlockLog(text)) return commands.executeCommand(EXPLAIN_LOG_COMMAND);
  const uri = document.uri.toString();
  const transcript = await host.client.sendRequest<string | null>(SELECTION_REQUEST, { uri, text });
  if (transcript === null) return void window.showInformationMessage(NO_SQL);
  await openTranscript(transcript);
  if (window.activeTextEditor) await askAbout(host, window.activeTextEditor.document);
}
