import { mkdirSync, mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { LIMITS } from '../../server/base/limits.js';
import { run as convert } from '../../server/cli/commands/convert.js';
import { readInput } from '../../server/cli/input.js';
import { readTranscript } from '../../server/transcript/index.js';

const folder = mkdtempSync(join(tmpdir(), 'locklens-input-'));
mkdirSync(join(folder, 'schema'));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => {
  vi.restoreAllMocks();
  process.exitCode = undefined;
});

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function transcriptOf(path) {
  const { text, include } = await readInput(path);
  return readTranscript(text, { include });
}

test('a guessed encoding is said, and a named one is not', async () => {
  const path = file('latin.sql', Buffer.from("SELECT 'é';", 'latin1'));
  expect(await readInput(path)).toMatchObject({
    text: "SELECT 'é';",
    notice: expect.stringContaining('read as windows-1252'),
  });
  expect((await readInput(path, 'latin1')).notice).toBeUndefined();
});

test('what cannot be read is refused with its cause', async () => {
  const large = file('large.sql', '');
  truncateSync(large, LIMITS.fileSize + 1);
  await expect(readInput(large)).rejects.toThrow(/large\.sql.*limit of 64 MB/);
  await expect(readInput(join(folder, 'gone.sql'))).rejects.toThrow(/gone\.sql: there is no such file/);
  await expect(readInput(folder)).rejects.toThrow('it is a folder');
  await expect(readInput(file('zeros.sql', Buffer.alloc(99)))).rejects.toThrow('binary file');
});

test('an include is relative to the file that names it', async () => {
  file('schema/all.sql', '-- @include one.sql');
  file('schema/one.sql', Buffer.from('\ufeffUSE shop;', 'utf16le'));
  const { setup, problems } = await transcriptOf(file('story.sql', '-- @include schema/all.sql\n-- @include schema'));
  expect(setup.map(({ sql }) => sql)).toEqual(['USE shop']);
  expect(problems).toMatchObject([{ line: 2, message: 'Cannot include schema: it is not an ordinary file.' }]);
});

test('a circle is found through a link', async () => {
  symlinkSync(folder, join(folder, 'link'), 'junction');
  const { problems } = await transcriptOf(file('round.sql', '-- @include link/round.sql'));
  expect(problems).toMatchObject([{ line: 1, message: expect.stringContaining('circle') }]);
});

test('locklens convert prints the plain form, and says what it did not run', async () => {
  const [out, err] = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
  const path = file('paste.txt', 'T1> begin\nThen a DELETE FROM t WHERE id = 1 ran.');
  expect(await convert([path])).toBe(0);
  expect(out.mock.calls.join('')).toBe('-- @session T1\nbegin;\n-- Then a DELETE FROM t WHERE id = 1 ran.\n');
  expect(err.mock.calls.join('')).toContain('paste.txt:2: This looks like SQL');
  expect(await convert([file('diary.txt', 'Dear diary')])).toBe(2);
});
