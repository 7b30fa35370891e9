import type { IsolationLevel } from '../sql/ast/index.js';
import { ISOLATION_OPTION, isolationDirective } from './isolation.js';
import { withLineFeeds } from './lines.js';
import type { Problem, Transcript } from './model.js';
import { type Entry, notesOf } from './notes.js';
import { type ReadOptions, readTranscript } from './read.js';
import { writeSizeDirective } from './sizes/directives.js';
import { statementText, writableServer, writableSizes, writeTranscript } from './write.js';

export interface ConvertOptions extends ReadOptions {
  /** Written as `-- @server`, unless the text names its own. */
  server?: string | undefined;
  /** Written as `-- @set`, likewise. */
  isolation?: IsolationLevel | undefined;
}

/** The problems are the original's, at its lines. */
export type Converted = { text: string; problems: Problem[] } | { error: string };

/**
 * Rewrites any form as the plain one. Comments, prose and pasted results stay beside their statements, as comments,
 * and so does whatever was not understood.
 */
export function convertTranscript(original: string, options: ConvertOptions = {}): Converted {
  const transcript = readTranscript(original, options);
  const { setup, script, problems } = transcript;
  const refusal = problems.find((problem) => problem.code === 'limit');
  if (refusal) return { error: refusal.message };
  if (setup.length + script.length === 0) return { error: 'There is no SQL statement in this text.' };
  const isPlain = transcript.plain && transcript.namesSessions;
  // As a comment, a greeting no longer says which server it was.
  const server = options.server ?? (isPlain ? undefined : writableServer(transcript)?.value);
  const settings = [
    server && !transcript.server ? `-- @server ${server}\n` : '',
    options.isolation && !transcript.options.has(ISOLATION_OPTION) ? `${isolationDirective(options.isolation)}\n` : '',
  ].join('');
  return { text: settings + (isPlain ? original : plainText(original, transcript, options)), problems };
}

function plainText(original: string, transcript: Transcript, options: ReadOptions): string {
  const converted = rewrite(withLineFeeds(original), transcript);
  if (stepsOf(readTranscript(converted, options)) === stepsOf(transcript)) return converted;
  // Some comment would be misread where it now stands, so they all go to the end.
  const bare = writeTranscript(transcript);
  const written = new Set(bare.split('\n'));
  const comments = converted.split('\n').filter((line) => /^(?:--|#)/.test(line) && !written.has(line));
  return [bare, ...comments, ''].join('\n');
}

function stepsOf({ setup, script }: Transcript): string {
  const steps = script.map((entry) => (entry.kind === 'timeout' ? entry.session : [entry.session, entry.sql]));
  return JSON.stringify([setup.map(({ sql }) => sql), steps]);
}

/** Pasted statistics and plans become comments, so what they said is written as directives. */
function rewrite(text: string, transcript: Transcript): string {
  const { setup, script, headings } = transcript;
  const entries: Entry[] = [...setup.filter((statement) => !statement.included), ...script];
  const { notes, ending } = notesOf(text, entries, headings);
  const lines = writableSizes(transcript).flatMap((fact) => (fact.pasted ? writeSizeDirective(fact) : []));
  let session: string | undefined;
  for (const entry of entries) {
    const { above = [], before = [], beside = '', after = [] } = notes.get(entry) ?? {};
    for (const line of above) lines.push(line);
    if ('session' in entry && entry.session !== session) {
      lines.push(...(session === undefined && lines.length > 0 ? [''] : []), `-- @session ${entry.session}`);
      session = entry.session;
    }
    const own = 'sql' in entry ? statementText(entry) + (beside && ` ${beside}`) : '-- @timeout';
    const isPinned = [...before, beside].some((line) => line.startsWith('-- @index'));
    const pin = 'forcedIndex' in entry && !isPinned ? [`-- @index ${entry.forcedIndex}`] : [];
    for (const line of [...before, ...pin, own, ...after]) lines.push(line);
  }
  return `${[...lines, ...ending].join('\n')}\n`;
}
