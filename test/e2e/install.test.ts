// The package as its users get it, run from a folder outside the checkout.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { example, ROOT, temporaryFolder } from '../lsp/helper.js';

// The variables that `npm run` sets for this checkout would steer the inner npm back to it.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_config_(local_)?prefix$/i.test(name)),
);
const run = (cwd, file, ...args) => execFileSync(file, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

function packedFile() {
  const folder = temporaryFolder();
  run(ROOT, 'npm', 'pack', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

/** A new repository with the working tree's files, so that uncommitted work is tested too. */
function gitUrl() {
  const folder = temporaryFolder();
  for (const file of run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  run(folder, 'git', 'init');
  run(folder, 'git', 'add', '--all');
  run(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Test');
  return `git+${pathToFileURL(folder).href}`;
}

const USE_API = `import { readFileSync } from 'node:fs';
import { analyze } from 'locklens';
console.log(analyze(readFileSync('a.sql', 'utf8')).findings.map(({ code }) => code).join());`;

const USE_TYPES = `import { analyze } from 'locklens';
export const line: number | undefined = analyze('').findings[0]?.line;
// @ts-expect-error
analyze(1);`;

test.each([
  ["npm pack's file", packedFile],
  ['a git URL', gitUrl],
])('installed from %s, the command and the API find a deadlock', { timeout: 900_000 }, (_, source) => {
  const project = temporaryFolder({ 'package.json': '{"private":true}', 'a.sql': example('check-then-insert') });
  run(project, 'npm', 'install', '--prefer-offline', '--no-audit', source());
  const locklens = join(project, 'node_modules/.bin/locklens');

  const checked = spawnSync(locklens, ['check', '--json', 'a.sql'], { cwd: project, encoding: 'utf8' });
  expect(checked.status).toBe(1);
  expect(JSON.parse(checked.stdout).findings.map(({ code }) => code)).toContain('deadlock');

  expect(existsSync(join(project, 'node_modules/locklens/dist/server.js'))).toBe(true);

  writeFileSync(join(project, 'use.mjs'), USE_API);
  expect(run(project, process.execPath, 'use.mjs').trim().split(',')).toContain('deadlock');
  writeFileSync(join(project, 'use.mts'), USE_TYPES);
  run(project, join(ROOT, 'node_modules/.bin/tsc'), '--noEmit', '--strict', '--module', 'nodenext', 'use.mts');

  const notices = readFileSync(join(project, 'node_modules/locklens/dist/THIRD-PARTY-LICENSES.txt'), 'utf8');
  expect(notices).toContain('node-sql-parser');
});
