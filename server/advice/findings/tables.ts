import { ER } from '../../base/server-errors.js';
import { type Execution, type IndexDefinition, prepare, type TableDefinition } from '../../engine/index.js';
import { parseStatement } from '../../sql/index.js';
import { guessTable, makeUpRows, type Reference, referencesOf } from '../../supply/index.js';
import type { Located, SetupStatement } from '../../transcript/model.js';
import { type Finding, finding } from '../finding.js';
import { executionsOf, locksRows, type Subject } from '../subject.js';
import { uniqueBy } from '../wording/words.js';
import { appendToSetup } from './edits.js';

const MISSING_NAME = /^Table '[^.]*\.(.*)' doesn't exist$/s;

export function missingTables(subject: Subject): Finding[] {
  const misses = executionsOf(subject.trace).flatMap(({ outcome, entry }) => {
    if (outcome.status !== 'error' || outcome.code !== ER.NO_SUCH_TABLE) return [];
    return { entry, error: outcome.message, name: MISSING_NAME.exec(outcome.message)?.[1] ?? '' };
  });
  return uniqueBy(misses, ({ name }) => name).map(({ entry, error, name }) => {
    const needsNoDefinition = existsAtSomeStep(subject, name) || error.includes("'performance_schema.");
    if (needsNoDefinition) return finding('statement-error', entry, `Error ${ER.NO_SUCH_TABLE}: ${error}.`);
    return undefinedTable(subject, entry, name);
  });
}

function existsAtSomeStep({ trace }: Subject, name: string): boolean {
  if (trace.initial.definition(name)) return true;
  return executionsOf(trace).some(
    ({ statement }) => statement?.kind === 'create-table' && statement.table.name === name,
  );
}

function undefinedTable(subject: Subject, at: Located, name: string): Finding {
  const failed = creationOf(subject, name);
  if (failed) {
    return finding('missing-table', at, `There is no table ${name}: see its CREATE TABLE on line ${failed.line}.`);
  }
  const { sql } = guessTable(name, referencesIn(subject));
  const { database } = prepare(
    { ...subject.transcript, setup: [{ ...at, sql }] },
    { server: subject.trace.dialect.name },
  );
  const rows = makeUpRows(database.fork(), database.definitions(), referencesIn(subject));
  const fix = {
    title: `Add a table ${name} with sample rows`,
    edits: [
      appendToSetup(
        subject,
        [sql, ...rows.map((each) => each.sql)].map((each) => `${each};`),
      ),
    ],
    caveat: 'Its columns are guessed from the statements. Give it the real indexes: they decide the locks.',
  };
  const message = `This file does not define the table ${name}. Locks depend on its indexes and rows, so put its SHOW CREATE TABLE and a few rows before the first session, or name a schema file with -- @include.`;
  return finding('missing-table', at, message, { fixes: [fix] });
}

function referencesIn({ trace }: Subject): Reference[] {
  return executionsOf(trace).flatMap(({ statement }) => (statement ? referencesOf(statement, trace.initial) : []));
}

/** A CREATE TABLE that cannot be parsed is known by its name alone. */
function creationOf({ transcript, trace }: Subject, name: string): SetupStatement | undefined {
  return transcript.setup.findLast(({ sql }) => {
    if (!/^\s*create\b/i.test(sql)) return false;
    const statement = parseStatement(sql, trace.dialect.grammar);
    if (statement.kind === 'create-table') return statement.table.name === name;
    return /\btable\s+(?:if\s+not\s+exists\s+)?[`"]?([^\s`"(]+)/i.exec(sql)?.[1] === name;
  });
}

export function emptyTables(subject: Subject): Finding[] {
  const { trace } = subject;
  const filled = new Set<string>();
  const searches: { execution: Execution; table: TableDefinition }[] = [];
  for (const execution of executionsOf(trace)) {
    for (const { table } of locksRows(execution) ? execution.plans : []) {
      if (!filled.has(table.name) && trace.initial.table(table.name)?.rowCount === 0)
        searches.push({ execution, table });
    }
    if (execution.statement?.kind === 'insert') filled.add(execution.statement.table.name);
  }
  return uniqueBy(searches, ({ table }) => table.name).map(({ execution, table }) => {
    const rows = makeUpRows(trace.initial.fork(), [table], referencesIn(subject));
    const edits = [
      appendToSetup(
        subject,
        rows.map(({ sql }) => `${sql};`),
      ),
    ];
    const message = `${table.name} has no rows, so each of its indexes is one big gap. To see the locks that a real table would get, add a few rows on both sides of the values used here.`;
    return finding('empty-table', execution.entry, message, {
      fixes: [{ title: `Add sample rows to ${table.name}`, edits }],
    });
  });
}

export function redundantUniqueIndexes(subject: Subject): Finding[] {
  const written = executionsOf(subject.trace).flatMap(({ locks }) =>
    locks.flatMap((lock) => (lock.kind === 'table' && lock.mode === 'IX' ? lock.table : [])),
  );
  return uniqueBy(written, (table) => table.name).flatMap((table) =>
    table.indexes.flatMap((index) => {
      const other = table.indexes.find((candidate) => repeats(index, candidate));
      const at = other && creationOf(subject, table.name);
      if (!at) return [];
      const message = `The unique index ${index.name} of ${table.name} enforces nothing that ${other.name} does not. Each unique index has its own duplicate check and gap locks, which is one more way to deadlock. Drop it, or make it a plain index.`;
      return finding('redundant-unique-index', at, message);
    }),
  );
}

/** Of two with the same columns, the later repeats the earlier. One that extends the primary key is often a foreign key's target. */
function repeats(index: IndexDefinition, other: IndexDefinition): boolean {
  if (index === other || index.clustered || !index.unique || !other.unique) return false;
  const isImplied = other.parts.every(({ column, prefixLength }) =>
    index.parts.some((part) => part.column === column && part.prefixLength === prefixLength),
  );
  return isImplied && (index.parts.length === other.parts.length ? other.position < index.position : !other.clustered);
}
