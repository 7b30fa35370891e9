// Nothing reaches a server unless it is on a list here: what is not known to stay in the scratch database is refused.
import type { Expression } from '../../../sql/ast/index.js';
import { parseStatement } from '../../../sql/index.js';
import type { SetupStatement, Transcript } from '../../../transcript/model.js';
import { SESSION_OPTIONS, unquoted } from '../settings.js';
import { statementFault } from './statements.js';
import { withoutComments } from './text.js';
import { optionFault, plainString, UserVariables } from './variables.js';

export interface Refusal {
  line: number;
  message: string;
}

const LISTED = 10;
/** They differ in which words are reserved and which version comments are code. */
const SAMPLE_VERSIONS = [80408, 50729, 50624, 90704];
/** A server takes a statement of comments alone, but not an empty one. */
const NOTHING = 'DO 0';

export class Refused extends Error {
  constructor(readonly refusals: Refusal[]) {
    const lines = refusals.slice(0, LISTED).map(({ message }) => `  ${message}`);
    if (refusals.length > LISTED) lines.push(`  And ${refusals.length - LISTED} more.`);
    super(['Nothing was run, because the transcript could reach outside its scratch database.', ...lines].join('\n'));
  }
}

/** The transcript as it may be sent to a server of this version. Throws `Refused`. */
export function admit(transcript: Transcript, version: number): Transcript {
  const { sent, refusals } = inspect(transcript, version);
  if (refusals.length > 0) throw new Refused(refusals);
  return sent;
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

function inspect(transcript: Transcript, version: number): { sent: Transcript; refusals: Refusal[] } {
  const plain = <T extends { sql: string }>(each: T): T => ({
    ...each,
    sql: withoutComments(each.sql, version) || NOTHING,
  });
  const setup = transcript.setup.map(plain);
  const script = transcript.script.map((entry) => (entry.kind === 'statement' ? plain(entry) : entry));
  const statements = [...setup, ...script.filter((entry) => entry.kind === 'statement')];
  const around = { version, variables: variablesOf(statements, version) };
  const refusals: Refusal[] = [];
  const refuse = (at: Pick<SetupStatement, 'line' | 'included'>, fault: string | undefined): void => {
    if (fault) refusals.push({ line: at.line, message: `L${placeOfStatement(at).slice(1)}: ${fault}` });
  };
  for (const [name, setting] of transcript.options)
    if (SESSION_OPTIONS.includes(name)) refuse(setting, optionFault(name, unquoted(setting.value)));
  for (const statement of statements) refuse(statement, statementFault(statement.sql, around));
  return { sent: { ...transcript, setup, script }, refusals: refusals.sort((a, b) => a.line - b.line) };
}

/** A prepared text can assign the variable that another is prepared from, so this goes on until no text is new. */
function variablesOf(statements: { sql: string }[], version: number): UserVariables {
  const variables = new UserVariables();
  const sources: Expression[] = [];
  const seen = new Set<string>();
  let fresh = statements.map(({ sql }) => sql);
  while (fresh.length > 0) {
    for (const sql of fresh) {
      seen.add(sql);
      const statement = parseStatement(sql, version);
      if (sql.includes('@')) variables.note(statement);
      if (statement.kind === 'prepare') sources.push(statement.text);
    }
    const texts = new Set(sources.flatMap((source) => variables.valuesOf(source).flatMap((v) => plainString(v) ?? [])));
    fresh = [...texts].filter((sql) => !seen.has(sql));
  }
  return variables;
}
