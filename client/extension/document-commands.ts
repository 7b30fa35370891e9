/** Commands that ask for more than LockLens does unasked. */
import { commands, type TextEditor, window } from 'vscode';
import { ADOPT_REQUEST, SEARCH_COMMAND, SQL_LANGUAGES } from '../../server/protocol/index.js';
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
  register('locklens.analyzeFile', (editor) => adopt(host, editor));
  register('locklens.analyzeSelection', analyzeSelection);
  register('locklens.search', async (editor) => {
    if (!SQL_LANGUAGES.includes(editor.document.languageId)) await adopt(host, editor);
    await commands.executeCommand(SEARCH_COMMAND, editor.document.uri.toString());
  });
}

async function adopt({ client }: Host, { document }: TextEditor): Promise<void> {
  await client.sendRequest(ADOPT_REQUEST, { uri: document.uri.toString(), languageId: document.languageId });
}

async function analyzeSelection({ document, selections }: TextEditor): Promise<void> {
  const inOrder = [...selections].sort((a, b) => a.start.compareTo(b.start));
  const text = inOrder.map((selection) => document.getText(selection)).join('\n');
  if (text.trim() === '') void window.showInformationMessage('Select the tables and the statements to analyze first.');
  else await openTranscript(text);
}
