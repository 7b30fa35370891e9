import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fieldsOf, lacking, ROOT, stored } from './helper.js';
import released from './released/interface.json';

// By the package's name, so through its `exports`.
const { analyze } = createRequire(join(ROOT, 'package.json'))('locklens');
const codes = (text, options) => analyze(text, options).findings.map(({ code }) => code);

test('the result has every field', () => {
  const results = ['deadlock', 'potential-deadlock', 'directive'].map((code) =>
    analyze(stored(`findings/${code}.sql`)),
  );
  expect(lacking(released.fields.api, fieldsOf(results))).toEqual([]);
});

test('each option takes effect', () => {
  const skipping = stored('findings/syntax-error.sql').replace('-- @server 5.7', '');
  expect(codes(skipping)).not.toContain('syntax-error');
  expect(codes(skipping, { server: '5.7' })).toContain('syntax-error');
  expect(codes(stored('findings/wide-gap-lock.sql'), { isolation: 'READ COMMITTED' })).not.toContain('wide-gap-lock');
  expect(codes(stored('findings/blocked.sql'), { ignore: ['blocked'] })).not.toContain('blocked');
  expect(codes(stored('findings/potential-deadlock.sql'), { budget: 0 })).not.toContain('potential-deadlock');
  expect(codes(stored('directives.sql'), { includes: { 'tables.sql': stored('tables.sql') } })).toContain('blocked');
});

test('a text past a limit is a finding, and only a bad argument throws', () => {
  const crowd = Array.from({ length: 5000 }, (_, at) => `-- @session S${at}\nBEGIN;\n`).join('');
  expect(codes(crowd)).toContain('limit');
  expect(() => analyze(1)).toThrow(TypeError);
  for (const options of [{ server: '1.0' }, { isolation: 'none' }, { budget: -1 }])
    expect(() => analyze('', options)).toThrow(RangeError);
});
