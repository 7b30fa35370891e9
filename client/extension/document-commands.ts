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

export async function askAbout({ client }: Host, { uri, languageId }: TextDocument): Promise<void> {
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
