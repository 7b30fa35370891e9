// What goes into each file of dist/.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { manualPages } from './manual.mjs';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

// CommonJS starts sooner than a module does. A dynamic import still runs its module only when it is reached.
const NODE = { platform: 'node', target: 'node20', format: 'cjs', supported: { 'dynamic-import': false } };
const BROWSER = { platform: 'browser', target: 'es2022', format: 'iife', minifyIdentifiers: true };

const examples = readdirSync(join(ROOT, 'examples')).filter((name) => name.endsWith('.sql'));
const EXTENSION = {
  format: 'cjs',
  external: ['vscode'],
  minifyIdentifiers: true,
  define: {
    EXAMPLE_NAMES: JSON.stringify(examples.map((name) => name.replace(/\.sql$/, '')).sort()),
    MANUAL_PAGES: JSON.stringify(manualPages(ROOT)),
  },
};

export const BUNDLES = {
  locklens: { ...NODE, entry: 'server/cli/launcher.ts' },
  cli: { ...NODE, entry: 'server/cli/main.ts' },
  api: { ...NODE, entry: 'server/api.ts' },
  server: { ...NODE, entry: 'server/lsp/main.ts', format: 'iife', conditions: ['browser'] },
  mysql2: { ...NODE, entry: 'mysql2/promise', minifyIdentifiers: true },
  extension: { ...NODE, ...EXTENSION, entry: 'client/extension/desktop.ts' },
  'web-extension': { ...BROWSER, ...EXTENSION, entry: 'client/extension/web.ts' },
  timeline: { ...BROWSER, entry: 'client/timeline/main.tsx' },
};

export const TARGETS = {
  cli: ['locklens', 'cli', 'mysql2'],
  api: ['api'],
  server: ['server', 'mysql2'],
  timeline: ['timeline'],
  extension: ['extension', 'web-extension'],
};

/** Large parts that few runs need stay in files of their own, so that the other runs do not even parse them. */
const SEPARATE = [
  { filter: /^mysql2\/promise$/, path: './mysql2.js' },
  { filter: /\/lsp\/main\.js$/, path: './server.js' },
];

const separateFiles = {
  name: 'separate-files',
  setup(plugin) {
    for (const { filter, path } of SEPARATE) {
      plugin.onResolve({ filter }, ({ kind }) => (kind === 'entry-point' ? undefined : { path, external: true }));
    }
  },
};

/** V8 checks only the length of the source, so a cache must not outlive its bundle. */
function dropCodeCaches(name) {
  const dist = join(ROOT, 'dist');
  for (const file of existsSync(dist) ? readdirSync(dist) : []) {
    if (file.startsWith(`${name}.`) && file.endsWith('.cache')) rmSync(join(dist, file), { force: true });
  }
}

export function bundle(name, overrides = {}) {
  const { entry, ...options } = BUNDLES[name];
  dropCodeCaches(name);
  return build({
    absWorkingDir: ROOT,
    entryPoints: [{ in: entry, out: name }],
    outdir: 'dist',
    bundle: true,
    // Names are kept unless a bundle says otherwise, so that a stack trace or a profile can be read.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    // dist/THIRD-PARTY-LICENSES.txt has them all.
    legalComments: 'none',
    logLevel: 'warning',
    plugins: [separateFiles],
    ...options,
    ...overrides,
  });
}
