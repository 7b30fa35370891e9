/** The document as a tree: the set-up, then each session's turns, the transactions in them, and their statements. */
import { type DocumentSymbol, type SymbolInformation, SymbolKind } from 'vscode-languageserver';
import { shorten } from '../advice/wording/words.js';
import type { TransactionSummary } from '../engine/index.js';
import type { ScriptEntry, Span } from '../transcript/model.js';
import { type AnalyzedDocument, rangeOf } from './analyzed.js';
import { sessionBlocks, spanAround } from './blocks.js';
import { visible } from './visible.js';

const LONGEST_NAME = 60;
const ENDINGS = { commit: 'commits', rollback: 'rolls back', victim: 'deadlock victim' };

export function outline({ document, analysis: { transcript, trace } }: AnalyzedDocument): DocumentSymbol[] {
  const symbol = (name: string, kind: SymbolKind, span: Span, rest: Partial<DocumentSymbol> = {}): DocumentSymbol => {
    const range = rangeOf(document, span);
    return { name, kind, range, selectionRange: { start: range.start, end: range.start }, ...rest };
  };
  const transactions = new Map(trace.steps.map(({ execution }) => [execution.entry, execution.transaction]));
  const children = (entries: ScriptEntry[]): DocumentSymbol[] =>
    turnsOf(entries, transactions).flatMap(({ transaction, run }) => {
      const statements = run.map((entry) => symbol(nameOf(entry), SymbolKind.Event, entry.span));
      if (!transaction) return statements;
      const { first, ended, isolation } = transaction;
      const name = first.entry === run[0] ? 'Transaction' : `Transaction from line ${first.entry.line}`;
      const detail = `${isolation}, ${ended ? ENDINGS[ended.how] : 'left open'}`;
      return [symbol(name, SymbolKind.Namespace, spanAround(run), { detail, children: statements })];
    });
  const written = transcript.setup.filter(({ span }) => span.end > span.start);
  const setup = written.length > 0 ? [symbol('Set-up', SymbolKind.Struct, spanAround(written))] : [];
  const sessions = sessionBlocks(transcript).map(({ session, span, entries }) =>
    symbol(`Session ${session}`, SymbolKind.Module, span, { children: children(entries) }),
  );
  return [...setup, ...sessions];
}

/** For a client that shows no tree. */
export function flatOutline(uri: string, symbols: DocumentSymbol[], containerName?: string): SymbolInformation[] {
  return symbols.flatMap(({ name, kind, range, children = [] }) => [
    { name, kind, location: { uri, range }, containerName },
    ...flatOutline(uri, children, name),
  ]);
}

interface Turn {
  /** Absent for statements outside any, or each in its own. */
  transaction: TransactionSummary | undefined;
  run: ScriptEntry[];
}

function turnsOf(entries: ScriptEntry[], transactions: Map<ScriptEntry, TransactionSummary | undefined>): Turn[] {
  const turns: Turn[] = [];
  for (const entry of entries) {
    const own = transactions.get(entry);
    const transaction = own?.autocommit ? undefined : own;
    const last = turns.at(-1);
    if (last && last.transaction === transaction) last.run.push(entry);
    else turns.push({ transaction, run: [entry] });
  }
  return turns;
}

function nameOf(entry: ScriptEntry): string {
  if (entry.kind === 'timeout') return 'Lock wait timeout';
  return shorten(visible(entry.sql.slice(0, LONGEST_NAME * 4).replace(/\s+/g, ' ')), LONGEST_NAME);
}
