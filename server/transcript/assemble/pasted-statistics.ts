import { assumedAt, unreadableAt } from '../items.js';
import type { PastedResult, Transcript } from '../model.js';
import { writePins } from '../plan-pins.js';
import { explainedSql, isPlan, pinsOfExplain } from '../sizes/explain.js';
import { pastedSizes } from '../sizes/pasted.js';
import type { Draft } from './drafts.js';

/** What a server printed about a table's size or a statement's plan is no step. It is noted, and taken out of the drafts. */
export function takePastedStatistics(drafts: Draft[], transcript: Transcript): void {
  const steps = drafts.filter((draft) => {
    if (draft.pasted?.result.status !== 'rows') return true;
    const explained = explainedSql(draft.sql);
    if (explained !== undefined || isPlan(draft.pasted)) {
      pinPlan(draft.pasted, explained ?? draft.sql, drafts, transcript);
      // A plan that stands right under its statement is not that statement's result.
      delete draft.pasted;
      return explained === undefined;
    }
    const facts = /^show\b|\b(?:information_schema|innodb_table_stats)\b/i.test(draft.sql)
      ? pastedSizes(draft.pasted, draft.sql)
      : [];
    if (facts.length > 0) transcript.sizes = [...(transcript.sizes ?? []), ...facts];
    return facts.length === 0;
  });
  drafts.length = 0;
  for (const step of steps) drafts.push(step);
}

/** The plan holds for each statement that differs from the explained one in its values at most. */
function pinPlan(at: PastedResult, explained: string, drafts: Draft[], { problems }: Transcript): void {
  const pins = pinsOfExplain(at);
  if (pins.length === 0) {
    problems.push(
      unreadableAt(at, 'No plan could be read from this EXPLAIN, so it pins none. Use -- @index above the statement.'),
    );
    return;
  }
  const shape = shapeOf(explained);
  const statements = drafts.filter((draft) => draft.kind === 'statement' && shapeOf(draft.sql) === shape);
  const isOneTable =
    pins.every(({ table }) => table === pins[0]?.table) && !/\b(?:join|select\b.*\bselect)\b/is.test(explained);
  const pin = writePins(isOneTable ? pins.map(({ index }) => ({ table: undefined, index })) : pins);
  for (const statement of statements) statement.forcedIndex ??= pin;
  const told =
    statements.length > 0
      ? `This plan holds for line ${statements.map(({ line }) => line).join(', ')}, as -- @index ${pin} would.`
      : 'No statement in the file is the one explained here, so this plan pins none.';
  problems.push(assumedAt(at, told));
}

/** People explain a locking read without its FOR UPDATE. */
function shapeOf(sql: string): string {
  return sql
    .slice(0, 10_000)
    .replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|(?<![\w$])-?\d+(?:\.\d+)?|:\w+/g, '?')
    .replace(/\b(?:for\s+(?:update|share)|lock\s+in\s+share\s+mode)\b.*$/is, '')
    .replace(/[\s`]+/g, '')
    .toLowerCase();
}
