// Nothing reaches a server unless it is on a list here: what is not known to stay in the scratch database is refused.
import { type Grammar, grammarOf, releaseNumbered } from '../../../dialect/index.js';
import type { Expression } from '../../../sql/ast/index.js';
import { parseStatement } from '../../../sql/index.js';
import type { SetupStatement, Transcript } from '../../../transcript/model.js';
import { newScratchName } from '../scratch.js';
import { SESSION_OPTIONS, unquoted } from '../settings.js';
import { OwnDatabases } from './databases.js';
import { statementsIn } from './nodes.js';
import { statementFault } from './statements.js';
import { withoutComments, withoutDefiner } from './text.js';
import { optionFault, plainString, UserVariables } from './variables.js';

export interface Refusal {
  line: number;
  message: string;
}

export interface Admitted {
  /** As it may be sent. */
  transcript: Transcript;
  databases: OwnDatabases;
  /** The stored functions that it creates or drops. A server's own function of the same name would come first. */
  functions: { line: number; name: string }[];
}

const LISTED = 10;
/** They differ in which words are reserved and which version comments are code. */
const SAMPLE_VERSIONS = [80408, 50729, 50624, 90704, 110809];
/** A server takes a statement of comments alone, but not an empty one. */
const NOTHING = 'DO 0';
/** A query log holds the statement that switched it off. That is left out, as it bears on no lock. */
const CAPTURING = /^SET\s+GLOBAL\s+(general_log|slow_query_log)\s*=\s*'?\w+'?[\s;]*$/i;

export class Refused extends Error {
  constructor(readonly refusals: Refusal[]) {
    const lines = refusals.slice(0, LISTED).map(({ message }) => `  ${message}`);
    if (refusals.length > LISTED) lines.push(`  And ${refusals.length - LISTED} more.`);
    super(['Nothing was run, because the transcript could reach outside its scratch database.', ...lines].join('\n'));
  }
}

/** For a server of this version, in a new scratch database. Throws `Refused`. */
export function admit(transcript: Transcript, version: number): Admitted {
  const { refusals, ...admitted } = inspect(transcript, version);
  if (refusals.length > 0) throw new Refused(refusals);
  return admitted;
}

/** Before any connection is made, throws `Refused` for what no version would be sent. */
export function refuseEarly(transcript: Transcript): void {
  let fewest: Refusal[] | undefined;
  for (const version of SAMPLE_VERSIONS) {
    const { refusals } = inspect(transcript, version);
    if (refusals.length === 0) return;
    if (!fewest || refusals.length < fewest.length) fewest = refusals;
  }
  throw new Refused(fewest ?? []);
}

export function placeOfStatement({ line, included }: Pick<SetupStatement, 'line' | 'included'>): string {
  return included ? `line ${line} (${included.path}, line ${included.line})` : `line ${line}`;
}

function inspect(written: Transcript, version: number): Admitted & { refusals: Refusal[] } {
  const grammar = grammarOf(releaseNumbered(version));
  const plain = rewritten(
    written,
    (sql) => withoutDefiner(withoutComments(sql, grammar), grammar).replace(CAPTURING, '') || NOTHING,
  );
  const databases = new OwnDatabases(statementsOf(plain), grammar, newScratchName());
  const transcript = rewritten(plain, (sql) => databases.renamed(sql));
  const statements = statementsOf(transcript);
  const { variables, functions } = survey(statements, grammar);
  const defined = new Set(functions.map(({ name }) => name.toUpperCase()));
  const around = { grammar, variables, databases: databases.all, functions: defined };
  const refusals: Refusal[] = [];
  const refuse = (at: Pick<SetupStatement, 'line' | 'included'>, fault: string | undefined): void => {
    if (fault) refusals.push({ line: at.line, message: `L${placeOfStatement(at).slice(1)}: ${fault}` });
  };
  for (const [name, setting] of transcript.options)
    if (SESSION_OPTIONS.includes(name)) refuse(setting, optionFault(name, unquoted(setting.value)));
  for (const statement of statements) refuse(statement, statementFault(statement.sql, around));
  return { transcript, databases, functions, refusals: refusals.sort((a, b) => a.line - b.line) };
}

function rewritten(transcript: Transcript, rewrite: (sql: string) => string): Transcript {
  const change = <T extends { sql: string }>(each: T): T => ({ ...each, sql: rewrite(each.sql) });
  const script = transcript.script.map((entry) => (entry.kind === 'statement' ? change(entry) : entry));
  return { ...transcript, setup: transcript.setup.map(change), script };
}

function statementsOf({ setup, script }: Transcript): SetupStatement[] {
  return [...setup, ...script.filter((entry) => entry.kind === 'statement')];
}

/** A prepared text can assign the variable that another is prepared from, so this goes on until no text is new. */
function survey(
  statements: { line: number; sql: string }[],
  grammar: Grammar,
): Pick<Admitted, 'functions'> & { variables: UserVariables } {
  const variables = new UserVariables();
  const functions: Admitted['functions'] = [];
  const sources: { line: number; text: Expression }[] = [];
  const seen = new Set<string>();
  for (let fresh = statements; fresh.length > 0; ) {
    for (const { line, sql } of fresh) {
      seen.add(sql);
      for (const { statement } of statementsIn(parseStatement(sql, grammar), sql)) {
        if (sql.includes('@')) variables.note(statement);
        if (statement.kind === 'prepare') sources.push({ line, text: statement.text });
        if ((statement.kind === 'create-program' || statement.kind === 'drop-program') && statement.type === 'function')
          functions.push({ line, name: statement.name.name });
      }
    }
    fresh = sources
      .flatMap(({ line, text }) => variables.valuesOf(text).map((value) => ({ line, sql: plainString(value) ?? '' })))
      .filter(({ sql }) => !seen.has(sql));
  }
  return { variables, functions };
}
