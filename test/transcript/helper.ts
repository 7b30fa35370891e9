import { readdirSync, readFileSync } from 'node:fs';
import { readSet } from '../../scripts/recordings/store.mjs';
import { Analyzer } from '../../server/analysis/index.js';
import { decodeText, readTranscript } from '../../server/transcript/index.js';

const FORMS = new URL('../fixtures/transcript/forms/', import.meta.url);

export const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, v int);\nINSERT INTO t VALUES (1, 0), (5, 0);\n';

export const formNames = readdirSync(FORMS);

export function formText(name) {
  return decodeText(readFileSync(new URL(name, FORMS))).text;
}

export function recordedTranscripts() {
  return ['core', 'field'].flatMap((set) => readSet(set).map(({ sql }) => sql));
}

const analyzer = new Analyzer();

export function analyze(text, options) {
  return analyzer.analyze(text, options);
}

/** A transcript as short strings. `story` numbers the sessions, so that it is the same whatever they are called. */
export function read(text, files) {
  const include = (path) => (path in files ? { file: path, text: files[path] } : { error: 'there is no such file.' });
  const transcript = readTranscript(text, files && { include });
  const sqlOf = (entry) => entry.sql?.replace(/\s*\n\s*/g, ' ') ?? '@timeout';
  return {
    transcript,
    setup: transcript.setup.map(sqlOf),
    sql: transcript.script.map((entry) => entry.sql),
    steps: transcript.script.map((entry) => `${entry.session}: ${sqlOf(entry)}`),
    story: transcript.script.map((entry) => `${transcript.sessions.indexOf(entry.session) + 1}: ${sqlOf(entry)}`),
    sources: transcript.script.map(({ span }) => text.slice(span.start, span.end)),
    pasted: transcript.script.map((entry) => entry.pasted?.result),
    problems: transcript.problems.map(({ line, code, message }) => `${line} ${code}: ${message}`),
  };
}
