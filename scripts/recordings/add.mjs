// node scripts/recordings/add.mjs SET FILE.sql...
// Adds transcripts, with the FILE.SERVER.json recordings beside them, to a set that the tests replay.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readSet, serverName, writeSet } from './store.mjs';

const [set, ...files] = process.argv.slice(2);
if (files.length === 0) throw new Error('usage: node scripts/recordings/add.mjs SET FILE.sql...');

const transcripts = new Map(readSet(set).map((transcript) => [transcript.name, transcript]));
for (const file of files) {
  const name = basename(file, '.sql');
  const sql = readFileSync(file, 'utf8');
  // The recordings of other servers hold as long as the text is the same.
  const recordings = transcripts.get(name)?.sql === sql ? transcripts.get(name).recordings : {};
  for (const beside of readdirSync(dirname(file))) {
    if (!beside.startsWith(`${name}.`) || !/^(mariadb-)?[\d.]+\.json$/.test(beside.slice(name.length + 1))) continue;
    const recording = JSON.parse(readFileSync(join(dirname(file), beside), 'utf8'));
    recordings[serverName(recording.version)] = recording;
  }
  if (Object.keys(recordings).length > 0) transcripts.set(name, { name, sql, recordings });
  else console.error(`${file} has no recording beside it`);
}
writeSet(set, [...transcripts.values()]);
console.log(`${set}: ${transcripts.size} transcripts`);
