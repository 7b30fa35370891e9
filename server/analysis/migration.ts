/** A migration: its statements run one after another, on the tables as they were before it. */
import { isCommentedSql } from '../advice/findings/file-kind.js';
import { count } from '../advice/wording/words.js';
import type { Setup } from '../engine/index.js';
import type { SchemaSource } from '../protocol/index.js';
import { parseStatement, type Statement, tablesOf } from '../sql/index.js';
import { definitionsBefore, type Prepare, wayBackAt } from '../supply/index.js';
import type { ScriptEntry, SetupStatement, Transcript } from '../transcript/index.js';

export interface MigrationOptions {
  /** `detect` takes a text that changes tables for a migration; `all` any text that defines or changes one. */
  migrations?: 'detect' | 'all';
  /** The text's path or URI, which gives its place among the migrations. */
  file?: string;
  schemas?: readonly SchemaSource[];
}

export interface Migration {
  transcript: Transcript;
  setup: Setup;
  /** It uses tables that it does not define. */
  wantsSchemas: boolean;
}

const SESSION = 'A';
const CHANGES = ['alter-table', 'rename-table', 'optimize-table'];
const DEFINES = [...CHANGES, 'create-table', 'drop-table', 'truncate-table'];

type Own = SetupStatement & { statement: Statement };

/** Undefined for a text that is no migration. */
export function asMigration(
  text: string,
  read: Transcript,
  prepare: Prepare,
  { migrations, file, schemas = [] }: MigrationOptions,
): Migration | undefined {
  if (!migrations || read.inCode || read.queryLog || (read.namesSessions && !isCommentedSql(text, read)))
    return undefined;
  if (migrations === 'detect' && (read.prose?.length || !/\b(?:alter|index|rename|optimize)\b/i.test(text)))
    return undefined;
  const included = read.setup.filter((each) => each.included);
  const { dialect, database } = prepare({ ...read, setup: included });
  const end = wayBackAt(text);
  const own = [...read.setup.filter((each) => !each.included), ...read.script]
    .flatMap((each): Own[] =>
      'sql' in each && each.span.start < end ? [{ ...each, statement: parseStatement(each.sql, dialect.grammar) }] : [],
    )
    .sort((a, b) => a.span.start - b.span.start);
  const made = new Set(own.flatMap(({ statement }) => tablesMadeBy(statement)));
  const changes = own.filter(({ statement }) => isChange(statement));
  const followsOthers =
    migrations === 'all' || changes.some(({ statement }) => !made.has(tablesOf(statement)[0]?.name ?? ''));
  if (migrations === 'all' ? !own.some(isDefinition) : !followsOthers && !endsInChange(read, changes)) return undefined;

  // A text that stands alone starts with its schema, and those tables are not new.
  const leading = followsOthers ? [] : own.slice(0, own.indexOf(changes[0] as Own));
  const first = leading.findLastIndex(({ statement }) => statement.kind !== 'set') + 1;
  const used = own.flatMap(({ statement }) => tablesOf(statement).map(({ name }) => name));
  const lacking = [...new Set(used)].filter((name) => !made.has(name) && !database.definition(name));
  const before = lacking.length > 0 ? definitionsBefore({ file, text }, lacking, schemas, dialect.grammar) : undefined;
  const earlier = before?.statements.length ? ['SET foreign_key_checks = 0', ...before.statements] : [];
  const transcript: Transcript = {
    ...read,
    namesSessions: false,
    sessions: [SESSION],
    headings: [],
    problems: read.problems.filter(({ span }) => span.start < end),
    setup: [...earlier.map((sql) => ({ ...NOWHERE, sql })), ...included, ...own.slice(0, first)],
    script: own
      .slice(first)
      .map(({ statement, ...each }): ScriptEntry => ({ ...each, kind: 'statement', session: SESSION })),
  };
  return {
    transcript,
    setup: withOrigin(prepare(transcript), transcript, before?.files ?? []),
    wantsSchemas: lacking.length > 0,
  };
}

const NOWHERE = { line: 1, span: { start: 0, end: 0 } };

function isChange(statement: Statement): boolean {
  // A dump's DISABLE KEYS changes nothing.
  return statement.kind === 'alter-table' ? statement.alterations.length > 0 : CHANGES.includes(statement.kind);
}

function isDefinition({ statement, sql }: Own): boolean {
  return DEFINES.includes(statement.kind) || /^alter\s+table\b/i.test(sql);
}

function tablesMadeBy(statement: Statement): string[] {
  if (statement.kind === 'create-table') return [statement.table.name];
  if (statement.kind === 'rename-table') return statement.renames.map(({ to }) => to.name);
  if (statement.kind !== 'alter-table') return [];
  return statement.alterations.flatMap((each) => (each.kind === 'rename-table' ? each.to.name : []));
}

/** Otherwise the changes only finish the tables of a transaction that follows them. */
function endsInChange({ script }: Transcript, changes: Own[]): boolean {
  const last = changes.at(-1);
  return last !== undefined && last.span.start >= (script[0]?.span.start ?? 0);
}

/** Other files' faults are theirs, so one note says where the tables came from and how much of that failed. */
function withOrigin(setup: Setup, { script: [first] }: Transcript, files: string[]): Setup {
  const problems = setup.problems.filter(({ span }) => span.end > 0);
  if (!first || files.length === 0) return setup;
  const [failure, ...more] = setup.problems.filter(({ span }) => span.end === 0);
  const origin = files.length === 1 ? `${files[0]} leaves` : `${count(files.length, 'file')} leave`;
  const failed = failure
    ? ` Left out: ${count(more.length + 1, 'statement')} that failed there, the first with: ${failure.message}`
    : '';
  const message = `The tables are as ${origin} them${files.length > 1 ? `, from ${files[0]} to ${files.at(-1)}` : ''}.${failed}`;
  const { line, span } = first;
  return { ...setup, problems: [{ code: 'assumed', severity: 'info', line, span, message }, ...problems] };
}
