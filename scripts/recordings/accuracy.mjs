// Prints how many of the recordings the built command line agrees with, as docs/accuracy.md shows it.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { firstDifference } from './difference.mjs';
import { asRecorded, readSet, serversOf, setNames } from './store.mjs';
import { accuracyTable } from './table.mjs';

const CLI = fileURLToPath(new URL('../../dist/locklens.js', import.meta.url));

function differing(set, version, folder) {
  const transcripts = readSet(set).filter(({ recordings }) => recordings[version]);
  for (const { name, sql, recordings } of transcripts)
    writeFileSync(join(folder, name), asRecorded(sql, recordings[version]));
  const args = [CLI, 'run', '--json', '--server', version, ...transcripts.map(({ name }) => name)];
  const { stdout } = spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 30 });
  const runs = stdout.trim().split('\n');
  return transcripts.flatMap((transcript, at) => {
    const difference = firstDifference(transcript.recordings[version], JSON.parse(runs[at]).steps);
    if (difference) console.error(`${set}/${transcript.name} on ${version}: ${difference.slice(0, 200)}`);
    return difference ? [transcript.name] : [];
  });
}

const folder = mkdtempSync(join(tmpdir(), 'locklens-'));
try {
  const byVersion = (set) =>
    Object.fromEntries(
      serversOf(readSet(set))
        .map((version) => [version, differing(set, version, folder)])
        .filter(([, names]) => names.length > 0),
    );
  const differences = Object.fromEntries(setNames().map((set) => [set, byVersion(set)]));
  console.log(process.argv.includes('--json') ? JSON.stringify(differences, undefined, 2) : accuracyTable(differences));
} finally {
  rmSync(folder, { recursive: true });
}
