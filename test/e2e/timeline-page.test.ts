// The page that `locklens report` writes, in a real browser.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { launchBrowser } from './harness/browser.js';
import { ROOT } from './harness/code-server.js';

const folder = mkdtempSync(join(tmpdir(), 'locklens-page-'));
const fixture = (name) => join(ROOT, 'test/fixtures/timeline', `${name}.sql`);
let browser: Awaited<ReturnType<typeof launchBrowser>>;

beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** `trouble` gathers whatever a page must never do: an error, a refusal by its policy, a dialog or a request. */
async function openReport(transcript, options = {}) {
  const file = join(folder, 'report.html');
  execFileSync(process.execPath, [join(ROOT, 'dist/locklens.js'), 'report', '-o', file, transcript]);
  const page = await browser.newPage(options);
  await page.goto('about:blank');
  const trouble = [];
  const url = pathToFileURL(file).href;
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => trouble.push(message.text()));
  page.on('dialog', (dialog) => trouble.push(dialog.message()) && dialog.dismiss());
  page.on('request', (request) => request.url() === url || trouble.push(request.url()));
  await page.goto(url);
  return { page, trouble, texts: (selector) => page.locator(selector).allTextContents() };
}

it('shows markup in data, table names and session names as text', async () => {
  const { page, trouble, texts } = await openReport(fixture('markup'));
  await page.locator('.mark button').first().click();
  await page.locator('.why').waitFor();
  expect(await texts('.cell-record')).toEqual([
    "'</script><h1>x</h1>'",
    "'<img src=x onerror=alert(1)>'",
    "'a|b ``` [c](http://d) @e'",
  ]);
  expect(await texts('.arrival')).toEqual(["'<svg onload=alert(2)>'"]);
  expect(await texts('.row .session-name')).toEqual(['<i>A</i>', '<i>A</i>', '*B*|&amp']);
  expect(await texts('.strip h3 b')).toEqual(['PRIMARY', '<b>t</b>']);
  expect(await page.locator('img, i, a, [onload], h1:not(.verdict)').count()).toBe(0);
  expect(trouble).toEqual([]);
});

it('can be read without scripts', async () => {
  const { page } = await openReport(fixture('markup'), { javaScriptEnabled: false });
  expect(await page.locator('pre').innerText()).toContain("name <> '</noscript><!--' FOR UPDATE");
  expect(await page.locator('img, h1').count()).toBe(0);
});

it('can be stepped through by keyboard alone, and names each step for a screen reader', async () => {
  const { page, trouble, texts } = await openReport(fixture('opposite-order-in-turn'));
  await page.getByRole('combobox', { name: 'Order' }).waitFor();
  for (const key of ['Tab', 'ArrowDown']) await page.keyboard.press(key);
  await page.getByRole('option', { selected: true, name: /^Line \d+, session ., .*Deadlock/ }).waitFor();
  await page.getByRole('listbox').focus();
  for (const key of ['Home', 'ArrowDown', 'ArrowLeft']) await page.keyboard.press(key);
  await expect.poll(() => texts('.headline')).toEqual([expect.stringMatching(/^[AB] (gets|writes)/)]);
  expect(await page.getByRole('listbox').getAttribute('aria-activedescendant')).toBe('row-1');
  expect(trouble).toEqual([]);
});

const examples = readdirSync(join(ROOT, 'examples')).filter((name) => name.endsWith('.sql'));

it.each(examples)('%s is nowhere cut off at the side, in a panel or in a narrow tab', async (name) => {
  const { page, trouble } = await openReport(join(ROOT, 'examples', name));
  const overflowing = () =>
    page
      .locator('html, .lead, .lanes, .details, .strip-lines, .lock, .cell')
      .evaluateAll((boxes) => boxes.filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.className));
  await page.locator('.lock-table').waitFor();
  for (const size of [
    { width: 1050, height: 260 },
    { width: 560, height: 800 },
    { width: 480, height: 230 },
  ]) {
    await page.setViewportSize(size);
    await expect.poll(overflowing).toEqual([]);
  }
  expect(trouble).toEqual([]);
  await page.close();
});
