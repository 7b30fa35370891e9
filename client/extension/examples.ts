/** Ways to get a first transcript on screen. Each opens an untitled copy, which can be edited freely. */
import { commands, type QuickPickItem, QuickPickItemKind, Uri, ViewColumn, window, workspace } from 'vscode';
import { OPEN_TRANSCRIPT_COMMAND } from '../../server/protocol/index.js';
import type { Host } from './host.js';

const TEMPLATE = `-- Set-up: the tables, as SHOW CREATE TABLE prints them, and a few rows.
CREATE TABLE account (id int PRIMARY KEY, balance int NOT NULL);
INSERT INTO account VALUES (1, 100), (5, 100), (9, 100);

-- Then what each connection sends, in the order that it happens.
-- @session A
BEGIN;
UPDATE account SET balance = 90 WHERE id = 1;

-- @session B
BEGIN;
UPDATE account SET balance = 110 WHERE id = 1;

-- @session A
COMMIT;
`;

/** From the simplest on. One that is not named here comes last. */
const COURSE: Record<string, string[]> = {
  'What one statement locks': [
    'share-read-locks-absence',
    'phantom-range-blocks-inserts',
    'phantom-appears-rc',
    'unindexed-update-locks-everything',
    'unindexed-update-rc-releases',
  ],
  Deadlocks: [
    'potential-opposite-order',
    'check-then-insert',
    'check-then-insert-fixed',
    'update-missing-then-insert',
    'update-missing-then-insert-fixed',
    'foreign-key-check-then-update',
    'placeholders',
  ],
  'Unique keys': [
    'nulls-are-not-duplicates',
    'duplicate-upsert-is-exclusive',
    'duplicate-unique-insert',
    'delete-then-two-inserts-rc',
  ],
};

interface Example extends QuickPickItem {
  /** A heading has none. */
  text?: string;
}

export function registerExamples({ context }: Host): void {
  const folder = Uri.joinPath(context.extensionUri, 'examples');
  context.subscriptions.push(
    commands.registerCommand(OPEN_TRANSCRIPT_COMMAND, openTranscript),
    commands.registerCommand('locklens.newTranscript', () => openTranscript(TEMPLATE)),
    commands.registerCommand('locklens.openExample', (name?: unknown) => openExample(folder, name)),
  );
}

export async function openTranscript(content: string, viewColumn = ViewColumn.Active): Promise<void> {
  await window.showTextDocument(await workspace.openTextDocument({ language: 'sql', content }), { viewColumn });
}

/** With a name, as the walkthrough gives one, the example opens beside it; without, the user chooses. */
async function openExample(folder: Uri, name: unknown): Promise<void> {
  if (typeof name === 'string' && EXAMPLE_NAMES.includes(name)) {
    // Half an editor beside the side bar is too narrow for the hints.
    await commands.executeCommand('workbench.action.closeSidebar');
    return openTranscript((await readExample(folder, name)).text, ViewColumn.Two);
  }
  const chosen = await window.showQuickPick(listExamples(folder), {
    placeHolder: 'Open a copy of an example',
    matchOnDetail: true,
  });
  if (chosen?.text) await openTranscript(chosen.text);
}

function listExamples(folder: Uri): Promise<Example[]> {
  const taught = Object.values(COURSE).flat();
  const groups = { ...COURSE, 'Further on': EXAMPLE_NAMES.filter((name) => !taught.includes(name)) };
  return Promise.all(
    Object.entries(groups).flatMap(([label, names]) => [
      { label, kind: QuickPickItemKind.Separator },
      ...names.filter((name) => EXAMPLE_NAMES.includes(name)).map((name) => readExample(folder, name)),
    ]),
  );
}

async function readExample(folder: Uri, name: string): Promise<Example & { text: string }> {
  const text = new TextDecoder().decode(await workspace.fs.readFile(Uri.joinPath(folder, `${name}.sql`)));
  return { label: name, detail: /^-- (?!@)(.+)$/m.exec(text)?.[1], text };
}

/** Set by the build, because a web extension cannot list its own files. */
declare const EXAMPLE_NAMES: string[];
