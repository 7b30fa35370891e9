/** What a text lacks to be run: tables from the project or from a guess, and rows. */

import { ER } from '../base/server-errors.js';
import type { Database, Setup } from '../engine/index.js';
import type { SchemaSource } from '../protocol/index.js';
import { parseStatement, type Statement, tablesOf } from '../sql/index.js';
import { type SessionStatement, type Supplied, type Transcript, withSupplied } from '../transcript/index.js';
import { guessTable } from './guess-table.js';
import { ProjectTables } from './project/tables.js';
import { type Reference, referencesOf } from './references.js';
import { makeUpRows } from './rows.js';

export { guessTable } from './guess-table.js';
export { definitionsBefore } from './project/earlier.js';
export { findSchemaFiles, type ProjectFiles } from './project/files.js';
export { projectSchema, wayBackAt } from './project/tables.js';
export { type Reference, referencesOf } from './references.js';
export { type MadeUpRows, makeUpRows } from './rows.js';

export type Prepare = (transcript: Transcript) => Setup;

interface Step {
  entry: SessionStatement;
  statement: Statement;
}

const SYSTEM_SCHEMA = /^(?:performance_schema|information_schema|mysql|sys)$/i;
const DATA_KINDS = ['select', 'insert', 'update', 'delete'];
const SPEAKS_OF_DUPLICATES = /duplicate(?! key update)|unique.{0,20}(?:conflict|violat)|冲突|重复|重複|중복/i;
const MOST_STATEMENTS = 2000;

/** The tables that a text uses and does not define. A script that defines some is meant to be whole, and lacks none. */
export function lackingTables(transcript: Transcript, { database, dialect }: Setup): string[] {
  const { setup, script, complete } = transcript;
  const isWhole = complete && setup.some(({ sql, included }) => included || /^create\b/i.test(sql));
  // An include that failed was to bring the tables, and its error says so.
  const hasBadDirective = transcript.problems.some(
    ({ code, severity }) => code === 'directive' && severity === 'error',
  );
  if (isWhole || hasBadDirective || script.length > MOST_STATEMENTS) return [];
  const early = database.definitions().length === 0 ? setup.slice(0, MOST_STATEMENTS) : [];
  const texts = [...early, ...script].flatMap((entry) => ('sql' in entry ? entry.sql : []));
  const made = [...setup.map(({ sql }) => sql), ...texts].filter((sql) => /^(?:create|rename)\b/i.test(sql));
  const isMade = (name: string): boolean =>
    made.some((sql) =>
      /\b(?:table|view|to)\s+(?:if not exists\s+)?\S+/i
        .exec(sql)?.[0]
        .replaceAll('`', '')
        .split(/[\s.(]/)
        .includes(name),
    );
  const used = texts.flatMap((sql) => (/^drop\b/i.test(sql) ? [] : tablesOf(parseStatement(sql, dialect.grammar))));
  const names = used.filter((table) => !SYSTEM_SCHEMA.test(table.database ?? '')).map(({ name }) => name);
  return [...new Set(names)].filter((name) => !database.definition(name) && !isMade(name));
}

/** Undefined when the text needs nothing, or nothing could be found for it. */
export function supply(
  text: string,
  transcript: Transcript,
  prepare: Prepare,
  schemas: readonly SchemaSource[],
): Supplied | undefined {
  const bare = prepare(transcript);
  const lacking = lackingTables(transcript, bare);
  if ((lacking.length === 0 && transcript.complete) || transcript.script.length > MOST_STATEMENTS) return undefined;
  const definesNone = lacking.length > 0 && !transcript.setup.some(({ sql }) => /^create\s+table/i.test(sql));
  const supplied: Supplied = { tables: [], rows: [], isFragment: definesNone && isFragment(transcript, bare) };
  const steps = stepsOf(withSupplied(transcript, supplied), bare);
  const isKnown = (name: string): boolean => bare.database.definition(name) !== undefined;
  const found = lacking.length > 0 ? new ProjectTables(schemas, bare.dialect.grammar).find(lacking, isKnown) : [];
  supplied.tables = withoutFailures(
    transcript,
    found.map(({ name, file, statements }) => ({ name, file, statements })),
    prepare,
  );
  if (definesNone)
    supplied.tables.push(...guesses(lacking, transcript, steps, prepare(withSupplied(transcript, supplied))));

  const { database } = supplied.tables.length > 0 ? prepare(withSupplied(transcript, supplied)) : bare;
  supplied.rows = rowsFor(text, transcript, steps, database, supplied);
  return supplied.tables.length + supplied.rows.length > 0 ? supplied : undefined;
}

function stepsOf({ script }: Transcript, { dialect }: Setup): Step[] {
  return script.flatMap((entry) =>
    'sql' in entry ? { entry, statement: parseStatement(entry.sql, dialect.grammar) } : [],
  );
}

/** A few statements out of some transaction, with no word of where it starts or ends. */
function isFragment({ namesSessions, setup, script }: Transcript, { dialect }: Setup): boolean {
  const isData = (entry: object): boolean =>
    'sql' in entry && DATA_KINDS.includes(parseStatement(String(entry.sql), dialect.grammar).kind);
  const rest = [...setup.filter(({ sql }) => !/^(?:alter|create)\b/i.test(sql)), ...script];
  return !namesSessions && rest.length > 0 && rest.length <= 50 && rest.every(isData);
}

/** A migration that cannot run here, or has run already, is left out, and so is a table that cannot be made. */
function withoutFailures(transcript: Transcript, tables: Supplied['tables'], prepare: Prepare): Supplied['tables'] {
  if (tables.length === 0) return tables;
  const { setup } = withSupplied({ ...transcript, setup: [] }, { tables, rows: [], isFragment: false });
  const numbered = setup.map((statement, at) => ({ ...statement, line: -at - 1 }));
  const { problems, database } = prepare({ ...transcript, setup: numbered });
  const failed = new Set(problems.map(({ line }) => numbered[-line - 1]?.sql));
  return tables
    .filter(({ name }) => database.definition(name))
    .map((table) => ({
      ...table,
      statements: [...new Set(table.statements)].filter((sql, at) => at === 0 || !failed.has(sql)),
    }));
}

function guesses(
  lacking: string[],
  { setup }: Transcript,
  steps: Step[],
  { database, dialect }: Setup,
): Supplied['tables'] {
  const early = setup.slice(0, MOST_STATEMENTS).map(({ sql }) => parseStatement(sql, dialect.grammar));
  const references = [...early, ...steps.map(({ statement }) => statement)].flatMap((each) =>
    referencesOf(each, database),
  );
  return lacking
    .filter((name) => !database.definition(name))
    .map((name) => {
      const { sql, keys } = guessTable(name, references);
      return { name, statements: [sql], guessedKeys: keys };
    });
}

function rowsFor(
  text: string,
  transcript: Transcript,
  steps: Step[],
  database: Database,
  supplied: Supplied,
): Supplied['rows'] {
  const uses = steps.flatMap((step) =>
    referencesOf(step.statement, database).map((reference) => ({ ...step, reference })),
  );
  const tables = [...new Set(uses.flatMap(({ reference }) => database.definition(reference.table) ?? []))];
  const duplicates = new Set<Reference>();
  const empty = tables.filter((table) => {
    if (database.table(table.name)?.rowCount !== 0) return false;
    const own = uses.filter(({ reference }) => database.definition(reference.table) === table);
    const [first] = own;
    const isOnlyInsert = own.filter(({ reference }) => reference.inserted).length === 1;
    const isToldInProse =
      transcript.prose !== undefined && !transcript.namesSessions && isOnlyInsert && SPEAKS_OF_DUPLICATES.test(text);
    const pasted = first?.entry.pasted?.result;
    const failed = pasted ? pasted.status === 'error' && pasted.code === ER.DUP_ENTRY : isToldInProse;
    if (first?.reference.inserted && failed) return duplicates.add(first.reference);
    return supplied.tables.some(({ name }) => name === table.name) || (!transcript.complete && isMeantToHaveRows(own));
  });
  return makeUpRows(
    database.fork(),
    empty,
    uses.map(({ reference }) => reference),
    duplicates,
  );
}

/** A story that inserts into an empty table may be about just that. One that only searches it forgot the rows. */
function isMeantToHaveRows(uses: (Step & { reference: Reference })[]): boolean {
  const pasted = uses[0]?.entry.pasted?.result;
  if (uses[0]?.reference.inserted) return false;
  if (pasted?.status === 'affected') return pasted.affected > 0;
  if (pasted?.status === 'rows') return (pasted.count ?? pasted.rows.length) > 0;
  return (
    uses.every(({ reference }) => !reference.inserted) && uses.some(({ reference }) => reference.conditions.length > 0)
  );
}
