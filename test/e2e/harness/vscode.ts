// Drives a real VS Code. Its readers return what is on screen now, so assert on them with `expect.poll`.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launchBrowser } from './browser.js';
import { ROOT, startCodeServer } from './code-server.js';

const PATIENCE = 90_000;
const FIRST_ATTEMPT = 3_000;

const THEMES = { dark: 'Default Dark Modern', light: 'Default Light Modern', contrast: 'Default High Contrast' };

const SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'editor.quickSuggestions': { other: 'off', comments: 'off', strings: 'off' },
  'editor.autoClosingBrackets': 'never',
  'editor.autoClosingQuotes': 'never',
  'files.autoSave': 'off',
  'git.enabled': false,
  'chat.commandCenter.enabled': false,
};

export const example = (name) => readFileSync(join(ROOT, 'examples', name), 'utf8');

/**
 * `files` maps names to texts, and becomes the open folder. With `web`, the extension runs in the browser.
 * With `stock`, the settings are those of a new user.
 */
export async function openVsCode({
  files = {},
  theme = 'dark',
  settings = {},
  web = false,
  stock = false,
  size = {},
} = {}) {
  const home = mkdtempSync(join(tmpdir(), 'locklens-e2e-'));
  const folder = join(home, 'transcripts');
  mkdirSync(folder);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const server = await startCodeServer(
    home,
    {
      ...(stock ? { 'workbench.startupEditor': 'none' } : SETTINGS),
      'workbench.colorTheme': THEMES[theme],
      ...settings,
    },
    web,
  );
  let browser: Awaited<ReturnType<typeof launchBrowser>> | undefined;
  const close = async () => {
    await browser?.close();
    await server.stop();
    rmSync(home, { recursive: true, force: true, maxRetries: 10 });
  };
  try {
    browser = await launchBrowser();
    const { width = 1400, height = 900, scale = 1 } = size;
    const page = await browser.newPage({
      viewport: { width, height },
      deviceScaleFactor: scale,
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    page.setDefaultTimeout(PATIENCE);
    await page.goto(`${server.url}/?folder=${encodeURIComponent(folder)}`);
    await page.locator('.explorer-folders-view').waitFor();
    const vscode = new VsCode(page, folder, close);
    if (web) await installInBrowser(vscode, server);
    return vscode;
  } catch (error) {
    await close();
    throw error;
  }
}

/** Serves the extension's files over HTTP, as the Marketplace does to a browser, and installs it from there. */
async function installInBrowser(vscode, { url, extension }) {
  const { page } = vscode;
  const base = `${url}/web-extension`;
  await page.context().route(`${base}/**`, (route) => {
    const path = join(extension, new URL(route.request().url()).pathname.replace('/web-extension', ''));
    return route.fulfill(existsSync(path) ? { path } : { status: 404 });
  });
  await vscode.command('Developer: Install Extension from Location');
  await page.getByPlaceholder('Location of the web extension').fill(base);
  await page.locator('.quick-input-widget').getByRole('button', { name: 'Install' }).click();
}

/** The workbench drops a key or a click that comes too early, so an action is repeated until its effect shows. */
async function persist(action) {
  const deadline = Date.now() + PATIENCE;
  for (let timeout = FIRST_ATTEMPT; ; timeout *= 1.5) {
    try {
      return await action(timeout);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

const plain = (text) => text.replaceAll('\u00a0', ' ').trim();

class VsCode {
  constructor(page, folder, close) {
    Object.assign(this, { page, folder, close });
  }

  /** The text editor of the active group. */
  get editor() {
    return this.page.locator('.editor-group-container.active .monaco-editor[data-uri]').first();
  }

  /** The content of the webview that is showing. */
  get webview() {
    return this.page.frameLocator('iframe.webview.ready:visible').frameLocator('#active-frame');
  }

  async open(name) {
    await persist(async (timeout) => {
      const item = this.page.locator('.explorer-folders-view').getByRole('treeitem', { name, exact: true });
      await item.dblclick({ timeout });
      await this.page.locator(`.monaco-editor.focused[data-uri$="/${name}"]`).waitFor({ timeout });
    });
  }

  /** Runs a command by its title in the palette, such as `LockLens: New Transcript`. */
  async command(title) {
    await persist(async (timeout) => {
      await this.#quickOpen(`>${title}`, timeout);
      await this.#row(title).waitFor({ timeout });
    });
    await this.#row(title).click();
  }

  /** Chooses from the quick pick that is open. */
  async pick(label) {
    await this.#row(label).click();
  }

  /** By mouse, because a webview with the focus would keep the key. */
  async #quickOpen(text, timeout) {
    const input = this.page.locator('.quick-input-box input');
    // One left open by the last attempt still lists only the commands that existed then.
    if (await input.isVisible()) await input.press('Escape', { timeout });
    await this.page.locator('.command-center-center').click({ timeout, force: true });
    // A pointer left on the input would cover the first row with a tooltip.
    await this.page.mouse.move(0, 0);
    await input.fill(text, { timeout });
  }

  #row(text) {
    return this.page.locator('.quick-input-list .monaco-list-row:visible', { hasText: text }).first();
  }

  async goToLine(line) {
    await persist(async (timeout) => {
      await this.#quickOpen(`:${line}`, timeout);
      await this.#row(`Go to line ${line}`).click({ timeout });
    });
  }

  async cursorLine() {
    return Number(/Ln (\d+)/.exec(await this.page.locator('[id="status.editor.selection"]').innerText())?.[1]);
  }

  /** Replaces the text of a line, as typing would. */
  async replaceLine(line, text) {
    await this.goToLine(line);
    await this.page.keyboard.press('Shift+End');
    await this.page.keyboard.insertText(text);
  }

  /** The lines on screen, in order, each with its hints. */
  async lines() {
    const lines = await this.editor
      .locator('.view-line')
      .evaluateAll((nodes) => nodes.sort((a, b) => a.offsetTop - b.offsetTop).map((node) => node.textContent));
    return lines.map(plain);
  }

  async hints() {
    const parts = await this.editor.locator('.view-line span[class*="dyn-rule-"]').allTextContents();
    // The padding before a hint is an element of its own.
    return parts.map(plain).filter((text) => text !== '');
  }

  async codeLenses() {
    return (await this.editor.locator('.codelens-decoration a').allTextContents()).map(plain);
  }

  /** Counts the squiggles of a severity: `error`, `warning` or `info`. */
  squiggles(severity) {
    return this.editor.locator(`.squiggly-${severity}`).count();
  }

  /** Points at the start of the first line that holds `text`, and returns the hover once it holds `expected`. */
  async hover(text, expected = /\S/) {
    const hover = this.page.locator('.monaco-hover:not(.hidden)', { hasText: expected }).first();
    await persist(async (timeout) => {
      await this.page.mouse.move(0, 0);
      const line = this.editor.locator('.view-line', { hasText: text }).first();
      await line.hover({ position: { x: 20, y: 8 }, timeout });
      await hover.waitFor({ timeout });
    });
    return plain(await hover.innerText());
  }

  /** Applies the code action with this title at the cursor. */
  async quickFix(title) {
    const action = this.page.locator('.action-widget .monaco-list-row.action', { hasText: title }).first();
    await persist(async (timeout) => {
      await this.page.keyboard.press('Escape');
      await this.page.keyboard.press('Control+.');
      await action.waitFor({ timeout });
    });
    // A transparent cover swallows the first pointer event over the menu.
    await action.hover({ force: true });
    await action.click();
  }

  /** Opens the Problems panel, and returns its rows. */
  async problems() {
    const panel = this.page.locator('.markers-panel');
    if (!(await panel.isVisible())) await this.command('Problems: Focus on Problems View');
    return (await panel.locator('.monaco-list-row').allInnerTexts()).map(plain);
  }

  async notifications() {
    return (await this.page.locator('.notification-list-item-message').allInnerTexts()).map(plain);
  }

  async screenshot(path, options = {}) {
    await this.page.screenshot({ path, animations: 'disabled', ...options });
  }
}
