import { expect, test } from 'vitest';
import { describeTable } from '../../server/live/import/table.js';

const SQL = `CREATE TABLE \`o\` (
  \`id\` int(11) NOT NULL,
  \`j\` longtext NOT NULL CHECK (json_valid(\`j\`)),
  \`q\` int(11) NOT NULL CHECK (\`q\` > 0),
  PRIMARY KEY (\`id\`)
)`;
const COLUMNS = [
  ['id', 'int(11)', 'NO', 'PRI', null, ''],
  ['j', 'longtext', 'NO', '', null, ''],
  ['q', 'int(11)', 'NO', '', null, ''],
];

function described(number, visibleOrIgnored) {
  const index = ['o', '0', 'PRIMARY', '1', 'id', 'A', '9', null, null, '', 'BTREE', '', '', visibleOrIgnored];
  const monitor = { rows: async (sql) => (sql.startsWith('SHOW INDEX') ? [index] : COLUMNS) };
  return describeTable({ monitor, number }, { type: 'TABLE', name: 'o', sql: SQL }, false);
}

test.each([
  [80402, 'YES', 'PRIMARY'],
  [80402, 'NO', undefined],
  [101119, 'NO', 'PRIMARY'],
  [101119, 'YES', undefined],
])('on %i, a key whose last column in SHOW INDEX is %s is sampled by: %s', async (number, flag, name) => {
  expect((await described(number, flag)).key?.name).toBe(name);
});

test("rows pass the checks that MariaDB prints on a column's own line, and no JSON is copied", async () => {
  expect(await described(101119, 'NO')).toMatchObject({
    copied: [{ name: 'id' }, { name: 'q' }],
    fillers: [{ name: 'j', value: "'{}'" }],
  });
});
