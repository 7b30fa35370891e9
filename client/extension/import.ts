/** "Import Tables from a Server". Only the desktop extension has it, since a browser cannot reach MySQL. */
import { commands, window } from 'vscode';
import { IMPORT_REQUEST, type ImportResult } from '../../server/protocol/index.js';
import { openTranscript } from './examples.js';
import type { Host } from './host.js';
import { askForServer, isFailure, requestWithLogin, type ServerCommand, showFailure } from './login.js';
import { withoutLinks } from './notifications.js';

const IMPORT: ServerCommand = {
  title: 'Import Tables from a Server',
  prompt: 'It only reads, takes no row lock, and scans no large table.',
  form: 'mysql://USER@HOST:PORT/DATABASE',
  memory: 'import.url',
  progress: 'Importing from the server',
  units: 'tables',
  method: IMPORT_REQUEST,
};

const CONTENTS = [
  { label: 'With a sample of rows', detail: 'Copies real values of the indexed columns.', withRows: true },
  { label: 'Without rows', detail: 'Only definitions, settings and statistics.', withRows: false },
];

export function registerImport(host: Host): void {
  host.context.subscriptions.push(commands.registerCommand('locklens.import', () => importTables(host)));
}

async function importTables(host: Host): Promise<void> {
  const url = await askForServer(host.context, IMPORT);
  if (!url) return;
  const shared = { title: IMPORT.title, ignoreFocusOut: true };
  const names = await window.showInputBox({ ...shared, prompt: 'Which tables? Leave it empty for all.' });
  const contents = names === undefined ? undefined : await window.showQuickPick(CONTENTS, shared);
  if (!contents) return;
  const params = { url, tables: names?.match(/[^\s,]+/g) ?? [], withRows: contents.withRows };
  const result = await requestWithLogin<ImportResult>(host, IMPORT, params);
  if (!result) return;
  if (isFailure(result)) return showFailure(result);
  await openTranscript(result.text);
  const advice = 'Save this file, and name it in a transcript with "-- @include".';
  void window.showInformationMessage(withoutLinks([advice, ...result.notes].join(' ')));
}
