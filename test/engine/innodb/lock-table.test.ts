import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { traceOf } from '../helper.js';
import { playLockScript } from './lock-script.js';
import { checkingEachStep } from './lock-table-faults.js';

const FOLDER = new URL('../../fixtures/lock-table/', import.meta.url);

test.each(readdirSync(FOLDER))('%s leaves the locks that it prints', (name) => {
  const script = readFileSync(new URL(name, FOLDER), 'utf8');
  expect(script).toMatch(/^ {4}\S/m);
  expect(playLockScript(script)).toBe(script);
});

test('a lock that its owner has forgotten is a fault', () => {
  const simulate = () =>
    traceOf('CREATE TABLE t (id int PRIMARY KEY);\n-- @session A\nBEGIN;\nDELETE FROM t WHERE id = 1;');
  const forget = ({ transactions }) => [...transactions.open][0].locks.pop();
  expect(checkingEachStep(simulate).faults).toEqual([]);
  expect(checkingEachStep(simulate, forget).faults).toEqual([expect.stringMatching(/has no owner/)]);
});
