// The recordings of real servers that the tests replay: one compressed JSON file for each set of transcripts.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';

const FOLDER = fileURLToPath(new URL('../../test/recordings/', import.meta.url));
const ENDING = '.json.br';

/** The short names that stand for one of several measured releases. */
const SHORT_NAMES = { '8.0.33': '8.0', '8.4.2': '8.4' };

/** The servers that whole sets are recorded on. The set `releases` has others too. */
export const SERVERS = ['9.7', '8.4', '8.0', '8.0.25', '8.0.19', '5.7', '5.6', 'mariadb-11.8', 'mariadb-10.11'];

/** From a server's VERSION(), the name that its recordings are filed under and simulated as. */
export function serverName(version) {
  const [release, series] = /^(\d+\.\d+)\.\d+/.exec(version);
  if (version.includes('MariaDB')) return `mariadb-${series}`;
  return /^(5\.|9\.7)/.test(series) ? series : (SHORT_NAMES[release] ?? release);
}

export function setNames() {
  return readdirSync(FOLDER)
    .filter((name) => name.endsWith(ENDING))
    .map((name) => name.slice(0, -ENDING.length));
}

/** @returns {{name: string, sql: string, recordings: Record<string, {settings?: object, certain: number, steps: object[]}>}[]} */
export function readSet(set) {
  const file = FOLDER + set + ENDING;
  return existsSync(file) ? JSON.parse(brotliDecompressSync(readFileSync(file)).toString()) : [];
}

export function writeSet(set, transcripts) {
  const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
  writeFileSync(FOLDER + set + ENDING, brotliCompressSync(JSON.stringify(transcripts), { params }));
}

export function serversOf(transcripts) {
  return [...new Set(transcripts.flatMap(({ recordings }) => Object.keys(recordings)))];
}

/** The transcript with the settings that it was recorded under. A recording that names none had no binary log. */
export function asRecorded(sql, { settings = { log_bin: 'OFF' } }) {
  const unset = Object.entries(settings).filter(([name]) => !new RegExp(`^-- @set ${name}\\b`, 'm').test(sql));
  return [sql, ...unset.map(([name, value]) => `-- @set ${name} = ${value}`), ''].join('\n');
}
