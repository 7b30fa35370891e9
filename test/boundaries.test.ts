import { expect, test } from 'vitest';
import { violation } from '../scripts/check-boundaries.mjs';

test.each([
  ['server/engine/simulation/setup.ts', '../../advice/finding.js'],
  ['server/engine/values/index.ts', '../storage/table.js'],
  ['server/engine/innodb/rows/cursor.ts', '../../sessions/session.js'],
  ['server/engine/innodb/rows/cursor.ts', '../../../sql/ast/index.js'],
  ['server/advice/finding.ts', '../engine/trace/trace.js'],
  ['server/engine/simulation/setup.ts', 'node:fs'],
  ['server/advice/finding.ts', 'path'],
  ['server/engine/simulation/setup.ts', 'node-sql-parser/build/mysql'],
  ['server/cli/main.ts', 'mysql2/promise'],
  ['client/timeline/app.tsx', '../../server/dialect/versions.js'],
  ['server/features/hover.ts', '../../client/timeline/app.js'],
])('%s may not import %s', (file, specifier) => {
  expect(violation(file, specifier)).toBeDefined();
});

test.each([
  ['server/advice/finding.ts', '../engine/index.js'],
  ['server/cli/main.ts', 'node:fs'],
  ['client/extension/main.ts', '../../server/protocol/index.js'],
])('%s may import %s', (file, specifier) => {
  expect(violation(file, specifier)).toBeUndefined();
});
