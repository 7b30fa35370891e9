import { mysql, type Release, type Rules, type RuleTable, rulesOf } from './release.js';
import { reservedWords } from './reserved-words.js';

/** How a text is read, and which syntax exists. */
export const GRAMMAR = {
  /** In a subquery, or the source of INSERT or CREATE TABLE. A SELECT statement gained it later. */
  nestedWhereWithoutFrom: { mysql: 50700, mariadb: 0 },
  whereWithoutFrom: { mysql: 80000, mariadb: 0 },
  /** A block before UNION needs parentheses round its LIMIT or its locking clause. */
  strictUnions: { mysql: 80000, mariadb: 0 },
  /** Before them, OVER after a call is an alias. */
  windows: { mysql: 80002, mariadb: 0 },
  queryCacheRemoved: { mysql: 80003 },
  renameColumn: { mysql: 80003, mariadb: 0 },
  renameIndex: { mysql: 50700, mariadb: 0 },
  dropConstraint: { mysql: 80016, mariadb: 0 },
  columnVisibilityChanges: { mysql: 80023 },
  enforcedChecks: { mysql: 80016 },
  sortedGroupsRemoved: { mysql: 80013 },
  deleteAlias: { mysql: 80016, mariadb: 110600 },
  intoAfterLocking: { mysql: 80000 },
  invisibleColumns: { mysql: 80023, mariadb: 0 },
  /** Earlier servers read REFERENCES on a column and then ignore it. */
  inlineReferences: { mysql: 90000, mariadb: 0 },
  generatedColumns: { mysql: 50706, mariadb: 0 },
  jsonType: { mysql: 50708, mariadb: 0 },
  invisibleIndexes: { mysql: 80000 },
  functionalIndexes: { mysql: 80013 },
  expressionDefaults: { mysql: 80013, mariadb: 0 },
  /** NOWAIT and SKIP LOCKED. */
  lockingClauseOptions: { mysql: 80001, mariadb: 0 },
  commonTableExpressions: { mysql: 80001, mariadb: 0 },
  exceptAndIntersect: { mysql: 80031, mariadb: 0 },
  jsonTable: { mysql: 80004, mariadb: 0 },
  lateralTables: { mysql: 80014 },
  /** And MEMBER OF. */
  multiValuedIndexes: { mysql: 80017 },
  /** Row aliases in upserts, and VALUES ROW(). */
  rowAliases: { mysql: 80019 },
  /** Before them, a hint is a plain comment. */
  optimizerHints: { mysql: 50707 },
  /** JOIN_ORDER and its kin, MERGE and INDEX_MERGE. */
  joinOrderHints: { mysql: 80001 },
  /** FOR SHARE, OF, and several locking clauses on one query. */
  forShare: { mysql: 80001 },
  jsonArrows: { mysql: 50709 },
  /** WAIT n, and a wait policy after LOCK IN SHARE MODE. */
  waitSeconds: { mariadb: 0 },
  /** `DEFAULT uuid()` needs no brackets round it. */
  bareDefaultCalls: { mariadb: 0 },
  returning: { mariadb: 0 },
  /** IF [NOT] EXISTS on columns, indexes and keys, and CREATE OR REPLACE TABLE. */
  conditionalDefinitions: { mariadb: 0 },
  /** UUID, INET4 and INET6. */
  addressTypes: { mariadb: 0 },
  /** Sequences, system versioning and more that is not modelled, and so must not be called an error. */
  furtherSyntax: { mariadb: 0 },
} as const satisfies RuleTable;

export type GrammarRule = keyof typeof GRAMMAR;

export interface Grammar extends Rules<typeof GRAMMAR> {
  /** Decides which version comments are code. */
  readonly release: Release;
  /** In upper case: the words that need backticks to be names. */
  readonly reserved: ReadonlySet<string>;
  /** ANSI_QUOTES: double quotes make a name, not a string. */
  readonly quotesNames?: boolean;
  /** PIPES_AS_CONCAT: `||` joins strings, and is no OR. */
  readonly pipesConcatenate?: boolean;
}

const known = new Map<string, Grammar>();

/** The same object for the same release, so that parsed statements can be kept by it. */
export function grammarOf(release: Release): Grammar {
  const key = `${release.family} ${release.number}`;
  const grammar = known.get(key) ?? { ...rulesOf(GRAMMAR, release), release, reserved: reservedWords(release) };
  known.set(key, grammar);
  return grammar;
}

/** The grammar as a session's `sql_mode` changes it. */
export function underSqlMode(grammar: Grammar, sqlMode: string): Grammar {
  if (!sqlMode.includes('ANSI') && !sqlMode.includes('PIPES')) return grammar;
  const quotesNames = /\bANSI(_QUOTES)?\b/.test(sqlMode);
  const pipesConcatenate = /\b(ANSI|PIPES_AS_CONCAT)\b/.test(sqlMode);
  const key = `${grammar.release.family} ${grammar.release.number} ${quotesNames} ${pipesConcatenate}`;
  const changed = known.get(key) ?? { ...grammar, quotesNames, pipesConcatenate };
  known.set(key, changed);
  return changed;
}

/** Whether a comment that opens as `/*!50700` or `/*M!100100` is code. MariaDB passes over MySQL's from 5.7 on. */
export function runsComment({ release }: Grammar, opening: string): boolean {
  const isMariaDbs = opening[2] === 'M';
  const from = Number(opening.slice(isMariaDbs ? 4 : 3));
  const isOwn = release.family === 'mysql' ? !isMariaDbs : isMariaDbs || from < 50700 || from > 99999;
  return isOwn && from <= release.number;
}

/** For text whose server is not known. */
export const NEWEST_GRAMMAR = grammarOf(mysql(90704));
