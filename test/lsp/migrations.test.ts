import { expect, test } from 'vitest';
import { eventually, startEditor } from './helper.js';

test('a file is a migration once the setting names its folder', async () => {
  const text = 'ALTER TABLE t ADD note text;\nALTER TABLE t MODIFY n bigint;\n';
  const files = { 'db/1_start.sql': 'CREATE TABLE t (id int PRIMARY KEY, n int);', 'db/2_change.sql': text };
  const editor = await startEditor({ files });
  const document = await editor.open(text, 'db/2_change.sql');
  expect(await document.findings()).toEqual([]);
  await editor.configure({ migrations: './db/' });
  await eventually(async () => expect(await document.findings()).toEqual(['1 assumed', '2 blocking-ddl']));
  expect(await document.hints()).toEqual({ 1: 'instant', 2: 'blocks writes for the whole copy' });
  expect(await document.hover(2, 3)).toContain('fill it in batches');
});
