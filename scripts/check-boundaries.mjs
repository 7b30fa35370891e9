// Holds every import in client/ and server/ against the layers of docs/architecture.md. Biome looks for circles.
import { readdirSync, readFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Each may import those before it. */
const LAYERS = [
  'server/base/',
  'server/protocol/',
  'server/dialect/',
  'server/sql/',
  'server/transcript/',
  'server/engine/errors.ts',
  'server/engine/running.ts',
  'server/engine/values/',
  'server/engine/catalog/',
  'server/engine/storage/',
  'server/engine/statistics/',
  'server/engine/trace/',
  'server/engine/innodb/locks/',
  'server/engine/innodb/transactions/',
  'server/engine/innodb/context.ts',
  'server/engine/innodb/rows/',
  'server/engine/metadata/',
  'server/engine/query/',
  'server/engine/sessions/',
  'server/engine/table-access/',
  'server/engine/statements/',
  'server/engine/programs/',
  'server/engine/simulation/',
  'server/engine/index.ts',
  'server/supply/',
  'server/advice/',
  'server/placeholders/',
  'server/explore/',
  'server/analysis/',
  'server/deadlock-log/',
  'server/query-log/',
  'server/live/',
  'server/features/',
  'server/api.ts',
  'server/lsp/',
  'server/cli/',
];
/** The only file of each of these folders that may be imported from outside it. */
const ENTRANCES = { 'server/engine/': 'server/engine/index.ts', 'server/dialect/': 'server/dialect/index.ts' };
/** What a folder may not know of, although it comes earlier. */
const UNKNOWN_TO = { 'server/engine/innodb/': ['server/sql/', 'server/transcript/'] };
const DOES_IO = ['server/lsp/', 'server/cli/', 'server/live/', 'client/extension/'];
/** The libraries that only some folders may know of. */
const CONFINED = {
  'node-sql-parser': ['server/sql/'],
  mysql2: ['server/live/'],
  vscode: ['client/extension/'],
  'vscode-languageclient': ['client/extension/'],
  'vscode-languageserver': ['server/protocol/', 'server/features/', 'server/lsp/', 'server/cli/commands/lsp.ts'],
};

const within = (file, places) => places.some((place) => file.startsWith(place));
const layerOf = (file) => LAYERS.findIndex((place) => file.startsWith(place));

/** Why `file` may not import `specifier`, if it may not. */
export function violation(file, specifier) {
  if (!specifier.startsWith('.')) {
    const name = specifier.split('/')[0];
    if (name.startsWith('node:') || builtinModules.includes(name))
      return within(file, DOES_IO) ? undefined : 'only the shells do I/O';
    return CONFINED[name] && !within(file, CONFINED[name])
      ? `${name} belongs to ${CONFINED[name].join(', ')}`
      : undefined;
  }
  const target = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
  if (!within(target, ['client/', 'server/'])) return undefined;
  if (file.startsWith('client/')) {
    return target.startsWith('client/') || target === 'server/protocol/index.ts'
      ? undefined
      : 'the client knows only the protocol';
  }
  for (const [folder, entrance] of Object.entries(ENTRANCES))
    if (target.startsWith(folder) && !file.startsWith(folder) && target !== entrance) return `enter by ${entrance}`;
  for (const [folder, unknown] of Object.entries(UNKNOWN_TO))
    if (file.startsWith(folder) && within(target, unknown))
      return `${folder} is told what it needs, and sees no syntax`;
  if (layerOf(file) < 0 || layerOf(target) < 0) return 'this is in no layer of the server';
  return layerOf(target) > layerOf(file)
    ? `${LAYERS[layerOf(target)]} comes after ${LAYERS[layerOf(file)]}`
    : undefined;
}

function importsOf(file) {
  const statements =
    /^(?:import|export|\}) [^;'"]*?from '([^']+)';|^import '([^']+)';|\b(?:import|require)\('([^']+)'\)/gm;
  return [...readFileSync(file, 'utf8').matchAll(statements)].map((match) => match[1] ?? match[2] ?? match[3]);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const files = ['client', 'server']
    .flatMap((root) =>
      readdirSync(root, { recursive: true }).map((name) => posix.join(root, name.replaceAll('\\', '/'))),
    )
    .filter((file) => /\.tsx?$/.test(file));
  const faults = files.flatMap((file) =>
    importsOf(file).flatMap((specifier) => {
      const reason = violation(file, specifier);
      return reason ? [`${file} imports ${specifier}: ${reason}`] : [];
    }),
  );
  console.log([...faults, `Import boundaries: ${files.length} files, ${faults.length} faults`].join('\n'));
  process.exitCode = faults.length > 0 ? 1 : 0;
}
