import type { CodeLens, Command } from 'vscode-languageserver';
import { SEARCH_COMMAND, SHOW_TIMELINE_COMMAND } from '../protocol/index.js';
import type { AnalyzedDocument } from './analyzed.js';
import type { Client } from './client.js';

const TOP = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

/** The file's verdict, above its first line. It holds none of the user's text, since editors draw icons from titles. */
export function codeLenses(analyzed: AnalyzedDocument, client: Client): CodeLens[] {
  if (analyzed.analysis.trace.steps.length === 0) return [];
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
  return commands.map((command) => ({ range: TOP, command }));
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
  if (verdict === 'can-deadlock') return { icon: 'warning', text: 'Can deadlock in another order' };
  if (verdict === 'safe') return { icon: 'pass', text: 'No deadlock in any order, on these rows' };
  if (search.state === 'running') return { icon: 'search', text: 'No deadlock as written; searching other orders…' };
  if (trace.steps.some(({ execution }) => execution.uncertain || execution.outcome.status === 'unsupported')) {
    return { icon: 'question', text: 'No verdict: part of this file could not be simulated' };
  }
  if (verdict === 'inconclusive') return { icon: 'info', text: 'No deadlock found, but not every order was searched' };
  return search.state === 'not-asked' ? { icon: 'lock', text: 'Locks of one session' } : NOT_SEARCHED;
}
