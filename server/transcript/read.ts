import { LIMITS, type Limit, limitMessage } from '../base/limits.js';
import { readDocument } from './article.js';
import { type Draft, Drafter } from './assemble/drafts.js';
import { type IncludeResolver, Includer } from './assemble/includes.js';
import { takePastedStatistics } from './assemble/pasted-statistics.js';
import { divide } from './assemble/script.js';
import { withTrustedLabels } from './assemble/sessions.js';
import { withSupplied } from './assemble/supplied.js';
import { BINARY_MESSAGE, looksBinary } from './decode.js';
import type { Item } from './items.js';
import { LineIndex, withLineFeeds } from './lines.js';
import type { Located, ScriptEntry, SetupStatement, Supplied, Transcript } from './model.js';
import { serverClue } from './server-clues.js';

export interface ReadOptions {
  include?: IncludeResolver | undefined;
  /** What an earlier reading of this text, or of one much like it, was given. */
  supplied?: Supplied | undefined;
}

const FILE_START: Located = { line: 1, span: { start: 0, end: 0 } };

/** Reads a transcript in any form. It never throws: what it cannot read is among the problems. */
export function readTranscript(text: string, options: ReadOptions = {}): Transcript {
  if (text.length > LIMITS.fileSize) return refusal(FILE_START, limitMessage('fileSize'));
  if (looksBinary(text)) return refusal(FILE_START, BINARY_MESSAGE);
  const plain = withLineFeeds(text);
  const { items: found, medium, prose, queryLog } = readDocument(plain);
  const items = withTrustedLabels(found);
  const lines = new LineIndex(plain);
  const transcript = emptyTranscript();
  if (items.some(isForATool)) transcript.complete = true;
  if (medium === 'article') transcript.prose = prose.map((span) => lines.locate(span));
  if (queryLog) transcript.queryLog = queryLog;
  if (medium === 'code') transcript.inCode = true;
  const drafter = new Drafter(transcript, lines, new Includer(options.include, text.length));
  drafter.read(items);
  takePastedStatistics(drafter.drafts, transcript);
  const { setup, script } = divide(drafter, transcript.problems);

  transcript.namesSessions = drafter.firstLabel !== undefined;
  transcript.plain = medium === 'sql' && items.every(isPlain);
  transcript.setup = setup.map(setupStatement);
  transcript.script = script.map(scriptEntry);
  const sessions = new Set(transcript.script.map((entry) => entry.session));
  transcript.sessions = [...sessions];
  transcript.headings = transcript.headings.filter((heading) => sessions.has(heading.value));
  transcript.problems.sort((a, b) => a.span.start - b.span.start);
  const pastedServer = serverClue(plain, transcript, drafter.drafts, lines);
  if (pastedServer) transcript.pastedServer = pastedServer;
  return overLimit(transcript) ?? (options.supplied ? withSupplied(transcript, options.supplied) : transcript);
}

function isForATool(item: Item): boolean {
  return item.kind === 'harness' || (item.kind === 'heading' && item.label.strength === 'declared');
}

function isPlain(item: Item): boolean {
  if (item.kind === 'statement') return item.intact && !item.label && !item.trailing;
  return item.kind === 'heading'
    ? item.label.strength === 'declared'
    : item.kind === 'directive' || (item.kind === 'output' && item.inComment === true);
}

function emptyTranscript(): Transcript {
  return {
    namesSessions: false,
    sessions: [],
    headings: [],
    setup: [],
    script: [],
    options: new Map(),
    parameters: new Map(),
    problems: [],
  };
}

function refusal({ line, span }: Located, message: string): Transcript {
  return { ...emptyTranscript(), problems: [{ line, span, code: 'limit', severity: 'error', message }] };
}

function overLimit({ script, sessions, namesSessions, queryLog }: Transcript): Transcript | undefined {
  const extraSession = sessions[LIMITS.sessions];
  const excess: [Limit, ScriptEntry | undefined][] = [
    ['sessions', extraSession === undefined ? undefined : script.find((entry) => entry.session === extraSession)],
    ['steps', script[LIMITS.steps]],
  ];
  const advice = queryLog ? ' "locklens scan" reads a query log of any size.' : '';
  for (const [limit, entry] of excess)
    if (entry) return { ...refusal(entry, limitMessage(limit) + advice), namesSessions };
  return undefined;
}

function setupStatement({ line, span, sql, included, ignored }: Draft): SetupStatement {
  const statement: SetupStatement = { line, span, sql };
  if (included) statement.included = included;
  if (ignored) statement.ignored = ignored;
  return statement;
}

function scriptEntry({ kind, session = '', order, included, sql, ...rest }: Draft): ScriptEntry {
  return kind === 'timeout'
    ? { kind, session, line: rest.line, span: rest.span }
    : { kind: 'statement', session, sql, ...rest };
}
