import { afterAll, beforeAll, expect, test } from 'vitest';
import { startMysql } from '../../scripts/mysql-server.mjs';
import { readSet } from '../../scripts/recordings/store.mjs';
import { locklens } from './verify-helper.js';

const mariadb = {};
beforeAll(async () => Object.assign(mariadb, await startMysql([], 'mariadb')), 120_000);
afterAll(() => mariadb.stop?.());

const transcripts = readSet('mariadb');

test.each([
  ['opposite-order', 1213],
  ['snapshot-after-wait', 1020],
  ['wait-policies', 1205],
])('verify agrees with MariaDB on %s, where it gives error %i', async (name, code) => {
  const input = transcripts.find((each) => each.name === name).sql;
  const { results, status } = await locklens(['verify', '--json', '--url', mariadb.url, '-'], { input });
  expect({ status, ...results[0] }).toMatchObject({
    status: 0,
    verdict: 'agrees',
    server: expect.stringContaining('MariaDB'),
  });
  const outcomes = results[0].steps.flatMap((step) => [step, ...step.resumed].map(({ outcome }) => outcome));
  expect(outcomes.join()).toContain(`ERROR ${code}`);
});
