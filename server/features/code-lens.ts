import type { CodeLens, Command } from 'vscode-languageserver';
import {
  EXPLAIN_LOG_COMMAND,
  OPEN_TRANSCRIPT_COMMAND,
  SEARCH_COMMAND,
  SHOW_TIMELINE_COMMAND,
} from '../protocol/index.js';
import { type AnalyzedDocument, rangeOf } from './analyzed.js';
import type { Client } from './client.js';
import { NEEDS_COPIES, needsCopies } from './timeline/verdict.js';

const TOP = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

/** The file's verdict, above its first line. It holds none of the user's text, since editors draw icons from titles. */
export function codeLenses(analyzed: AnalyzedDocument, client: Client): CodeLens[] {
  if (analyzed.analysis.trace.steps.length === 0) return offers(analyzed, client);
  const { icon, text } = verdictOf(analyzed);
  const tooltip = analyzed.search.state === 'done' ? analyzed.search.result.note : undefined;
  const commands: Command[] = [
    client.extension
      ? { title: `$(${icon})\u00a0${text} · Show timeline`, tooltip, command: SHOW_TIMELINE_COMMAND }
      : { title: text, command: '' },
  ];
  if (analyzed.search.state === 'not-asked') {
    commands.push({ title: 'Search for deadlocks', command: SEARCH_COMMAND, arguments: [analyzed.document.uri] });
  }
  return [...commands.map((command) => ({ range: TOP, command })), ...offers(analyzed, client)];
}

/** The next step for a paste that is not yet a whole transcript. */
function offers({ document, findings }: AnalyzedDocument, client: Client): CodeLens[] {
  if (!client.extension) return [];
  const told = findings.find(({ code }) => code === 'sessions-in-prose');
  const opening = (told ? [told] : findings).flatMap(({ fixes = [] }) => fixes).find(({ opens }) => opens);
  const title = told ? 'The sessions are only told in prose · Open a transcript for them' : 'Open as a transcript';
  const log = findings.find(({ code }) => code === 'deadlock-log');
  const explain = { title: 'Explain this deadlock log', command: EXPLAIN_LOG_COMMAND, arguments: [document.uri] };
  return [
    ...(opening
      ? [{ range: TOP, command: { title, command: OPEN_TRANSCRIPT_COMMAND, arguments: [opening.edits[0]?.text] } }]
      : []),
    ...(log ? [{ range: rangeOf(document, log.span), command: explain }] : []),
  ];
}

interface Wording {
  icon: string;
  text: string;
}

const NOT_SEARCHED = { icon: 'info', text: 'No deadlock as written; other orders were not searched' };

function verdictOf({ analysis: { trace }, search }: AnalyzedDocument): Wording {
  const deadlocked = trace.steps.find(({ deadlocks }) => deadlocks.length > 0);
  const line = deadlocked?.deadlocks[0]?.victim.execution.entry.line;
  if (deadlocked) return { icon: 'error', text: `Deadlock on line ${line}${deadlocked.race ? ', in a race' : ''}` };
  const verdict = search.state === 'done' ? search.result.verdict : undefined;
  if (search.state === 'done' && needsCopies(search.result)) return { icon: 'warning', text: NEEDS_COPIES };
  if (verdict === 'can-deadlock') return { icon: 'warning', text: 'Can deadlock in another order' };
  if (verdict === 'safe') return { icon: 'pass', text: 'No deadlock in any order, on these rows' };
  if (search.state === 'running') return { icon: 'search', text: 'No deadlock as written; searching other orders…' };
  if (trace.steps.some(({ execution }) => execution.uncertain || execution.outcome.status === 'unsupported')) {
    return { icon: 'question', text: 'No verdict: part of this file could not be simulated' };
  }
  if (verdict === 'inconclusive') return { icon: 'info', text: 'No deadlock found, but not every order was searched' };
  return search.state === 'not-asked' ? { icon: 'lock', text: 'Locks of one session' } : NOT_SEARCHED;
}
