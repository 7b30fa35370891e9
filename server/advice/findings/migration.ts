import type { BlockingCause, DefinitionChange, Execution } from '../../engine/index.js';
import { changeText, isBlocking } from '../explain/definition-change.js';
import { type Finding, finding } from '../finding.js';
import { executionsOf, type Subject } from '../subject.js';
import { sentences, unique } from '../wording/words.js';
import { saferForms } from './safer-forms.js';

/** Trying the safer forms of a statement runs the migration up to it again. */
const MOST_TRIED = 20;

const ADVICE: Partial<Record<BlockingCause, string>> = {
  'column-type': 'Add a new column, fill it in batches, and then switch to it.',
  'length-prefix': 'A length of up to 255 bytes (63 characters in utf8mb4) needs no copy.',
  members: 'New members at the end of the list need no copy.',
  'expression-default':
    'Add the column without a default, set the default in a second statement, and fill the old rows in batches.',
  'primary-key-dropped': 'Drop the old key and add the new one in the same statement.',
  'not-null-unchecked': 'In strict mode it runs while writes go on.',
  'functional-index': 'Add a VIRTUAL column with the expression, and index it in a second statement.',
};
const ANYHOW = 'On a large table, run it at a quiet time, or through gh-ost or pt-online-schema-change.';

/** One for each statement that defines or changes a table. */
export function definitionChanges(subject: Subject): Finding[] {
  const newTables = new Set<string>();
  let tried = 0;
  return executionsOf(subject.trace).flatMap((execution) => {
    const { change, statement, outcome, entry } = execution;
    if (!change || outcome.status !== 'ok') return [];
    if (statement?.kind === 'create-table') newTables.add(change.table);
    const text = changeText(execution) ?? '';
    if (!isBlocking(change)) return finding('online-ddl', entry, text);
    if (newTables.has(change.table))
      return finding('online-ddl', entry, `${change.table} is new in this migration, so nobody waits for it. ${text}`);
    return blockingFinding(subject, execution, change, tried++ < MOST_TRIED);
  });
}

function blockingFinding(subject: Subject, execution: Execution, change: DefinitionChange, tries: boolean): Finding {
  const fixes = tries ? saferForms(subject, execution) : [];
  const advice = unique(change.blockers.flatMap(({ cause }) => ADVICE[cause] ?? []));
  const more = fixes.length > 0 ? '' : `\n${sentences(...advice, ANYHOW)}`;
  return finding('blocking-ddl', execution.entry, `${changeText(execution)}${more}`, fixes.length > 0 ? { fixes } : {});
}
