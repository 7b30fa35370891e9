// With LOCKLENS_SHOTS=FOLDER it saves a picture of each answer there, light and dark.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { openVsCode } from './harness/vscode.js';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const LOG = read('docs/logs/deadlock.txt');

const ARTICLE = `Why our ticket desk hung on Friday
5 min read

We run MySQL 8.0.32, and one table matters here.

CREATE TABLE ticket (id int AUTO_INCREMENT PRIMARY KEY, seat int NOT NULL, UNIQUE KEY seat (seat));

Insert locks, briefly

A clerk sells a seat that is gone already, so the insert is a duplicate.

BEGIN;
INSERT INTO ticket (seat) VALUES (14);

Our driver swallows the error:

int sell(desk_t *desk) {
  rc = Desk::send(desk);
  commit_later(desk);
}

Session 1 stays open, and session 2 can then sell no seat at all.
`;

const PYTHON = `def transfer(db, source, target, cents):
    with db.cursor() as cursor:
        cursor.execute("UPDATE wallet SET cents = cents - %s WHERE id = %s", (cents, source))
        cursor.execute("UPDATE wallet SET cents = cents + %s WHERE id = %s", (cents, target))
    db.commit()
`;

let vscode: Awaited<ReturnType<typeof openVsCode>>;
const lenses = async () => (await vscode.codeLenses()).join();
const lens = (title) => vscode.editor.locator('.codelens-decoration a:visible', { hasText: title }).first();
const panel = () => vscode.webview.locator('body').innerText();

async function paste(text) {
  await vscode.page.evaluate((copied) => navigator.clipboard.writeText(copied), text);
  await vscode.editor.locator('.view-lines').click();
  await vscode.page.keyboard.press('Control+V');
}

async function shoot(name) {
  const folder = process.env.LOCKLENS_SHOTS;
  for (const theme of folder ? ['dark', 'light'] : []) {
    await vscode.page.emulateMedia({ colorScheme: theme });
    await vscode.page.locator(theme === 'dark' ? '.monaco-workbench.vs-dark' : '.monaco-workbench.vs').waitFor();
    await vscode.page.waitForTimeout(1000);
    await vscode.screenshot(`${folder}/paste-${name}-${theme}.png`);
  }
}

beforeAll(async () => {
  vscode = await openVsCode({
    stock: true,
    settings: { 'window.autoDetectColorScheme': true },
    size: { width: 1366, height: 768 },
    files: {
      'incident.txt': '',
      'article.sql': '',
      'bank.py': '',
      'query.sql': 'SELECT * FROM wallet WHERE id = 7 FOR UPDATE;\n',
      'schema.sql': 'CREATE TABLE wallet (id int PRIMARY KEY, cents int NOT NULL);\n',
    },
  });
});
afterAll(() => vscode?.close());

it('explains a log that is pasted into a text file, with the table beside it', async () => {
  await vscode.open('incident.txt');
  await paste(`${LOG}\n${read('docs/logs/schema.sql')}`);
  await expect.poll(() => vscode.hints()).toContain('c2 = 6');
  await vscode.page.locator('.statusbar').getByText('Explain this deadlock').click();
  await expect.poll(panel).toMatch(/T1 and T2/);
  await shoot('log');
});

it('reads an article for its SQL, and offers a transcript for the sessions in its prose', async () => {
  await vscode.open('article.sql');
  await paste(ARTICLE);
  await expect.poll(async () => (await vscode.hints()).join()).toMatch(/duplicate|1062/i);
  await vscode.goToLine(1);
  await expect.poll(lenses).toMatch(/only told in prose/);
  expect(await vscode.squiggles('error')).toBe(0);
  await expect.poll(() => vscode.page.locator('.statusbar').innerText()).toContain('MySQL 8.0.32');
  await shoot('article');
  await lens('Open a transcript').click();
  await expect
    .poll(() => vscode.lines())
    .toEqual(expect.arrayContaining(['-- @server 8.0.32', '-- Made-up rows', '-- @session S1']));
  await shoot('skeleton');
});

it("finds the deadlock of a Python function, on the workspace's tables", async () => {
  await vscode.open('bank.py');
  await paste(PYTHON);
  await vscode.command('LockLens: Analyze This File');
  await expect.poll(lenses).toMatch(/Can deadlock/);
  await shoot('python');
  await vscode.editor.locator('.view-lines').click();
  await vscode.page.keyboard.press('Control+A');
  await vscode.command('LockLens: Analyze Selection');
  await expect.poll(() => vscode.lines()).toContain('-- From schema.sql');
  await expect.poll(lenses).toMatch(/Can deadlock/);
  await shoot('selection');
});

it('is quiet on a lone query until its timeline is asked for', async () => {
  await vscode.open('query.sql');
  await expect.poll(panel).toMatch(/no transcript here/);
  expect(await vscode.hints()).toEqual([]);
  await vscode.command('LockLens: Show Timeline');
  await expect.poll(async () => (await vscode.hints()).join()).toMatch(/exclusive lock on row 7/);
  await shoot('query');
});
