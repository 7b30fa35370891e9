/** An application's SQL has placeholders, and the log shows the values that they had. */
import { applyEdits } from '../../advice/finding.js';
import { placeholdersOf, type Token } from '../../sql/index.js';
import type { ScriptEntry, Transcript } from '../../transcript/index.js';
import type { LoggedDeadlock } from '../model.js';
import { sessionOf } from '../relations.js';
import { tokensOf } from '../sql-text.js';

const LITERALS = new Set<Token['kind']>(['string', 'integer', 'decimal', 'float', 'hex', 'bit']);

/**
 * For each logged transaction, a copy of the session that has its statement, with the log's values filled in.
 * Undefined unless every one has such a session.
 */
export function withLoggedValues(transcript: Transcript, { transactions }: LoggedDeadlock): Transcript | undefined {
  const script: ScriptEntry[] = [];
  for (const transaction of transactions) {
    const [match] = transcript.script.flatMap((entry) => {
      const values = entry.kind === 'statement' ? valuesFor(entry.sql, transaction.sql) : undefined;
      return values ? [{ entry, values }] : [];
    });
    if (!match) return undefined;
    for (const entry of transcript.script.filter(({ session }) => session === match.entry.session)) {
      const filled = entry.kind === 'statement' && { sql: fill(entry.sql, match.values, entry === match.entry) };
      script.push({ ...entry, ...filled, session: sessionOf(transaction) });
    }
  }
  return { ...transcript, namesSessions: true, sessions: transactions.map(sessionOf), script };
}

/** By placeholder name. Undefined if it has none, or if the two differ in more than their values. */
function valuesFor(template: string, logged: string): Map<string, string> | undefined {
  const [own, others] = [tokensOf(template), tokensOf(logged)];
  const names = new Map(placeholdersOf(template).map(({ start, name }) => [start, name]));
  if (names.size === 0 || own.length !== others.length) return undefined;
  const values = new Map<string, string>();
  const agrees = own.every((token, at) => {
    const other = others[at] ?? token;
    const name = names.get(token.start);
    if (name !== undefined) values.set(name, logged.slice(other.start, other.end));
    const isValue = LITERALS.has(other.kind) || other.keyword === 'NULL';
    return name !== undefined || LITERALS.has(token.kind)
      ? isValue
      : token.value.toLowerCase() === other.value.toLowerCase();
  });
  return agrees ? values : undefined;
}

/** A `:name` has one value throughout a session, and a `?` belongs to its own statement. */
function fill(sql: string, values: Map<string, string>, isLogged: boolean): string {
  const edits = placeholdersOf(sql).flatMap((placeholder) => {
    const text = isLogged || !placeholder.positional ? values.get(placeholder.name) : undefined;
    return text === undefined ? [] : [{ span: placeholder, text }];
  });
  return applyEdits(sql, edits);
}
