/** Plain transcripts for texts that are not whole ones. */
import { suppliedStatements } from './assemble/supplied.js';
import { namesIn } from './forms/labels.js';
import type { Located, Transcript } from './model.js';
import { scriptLines, settingLines, setupLines, statementText, writableServer } from './write.js';

export interface ToldSession {
  name: string;
  /** The sentences that name it first. */
  sentences: Located[];
}

const UNNAMED =
  /\b(?:another|second|other|two|both|concurrent) (?:concurrent )?(?:session|transaction|connection|thread)s?\b|(?:另一个|两个|其[它他])(?:会话|事务)/i;
const LONGEST_SENTENCE = 300;
const MOST_SENTENCES = 4;

/** The sessions that an article's prose tells of, when its SQL has no two. */
export function sessionsInProse(text: string, { prose = [], sessions, supplied, script }: Transcript): ToldSession[] {
  if (sessions.length > 1) return [];
  const told = new Map<string, ToldSession>();
  for (const sentence of prose) {
    const names = namesIn(text.slice(sentence.span.start, sentence.span.end).replace(/\s/g, ' ')).filter(
      ({ label }) => label.strength !== 'weak',
    );
    for (const [at, { label }] of names.entries()) {
      // `t1` and `c2` are a table and a column.
      if (/^[tsc]\d+$/.test(label.name)) continue;
      const session = told.get(label.key) ?? { name: label.name, sentences: [] };
      if (at === 0 || session.sentences.length === 0) session.sentences.push(sentence);
      told.set(label.key, session);
    }
  }
  if (told.size > 1) return [...told.values()];
  const saying = (pattern: RegExp): Located | undefined =>
    prose.find(({ span }) => pattern.test(text.slice(span.start, span.end)));
  // An article about one transaction's locks also speaks of "other sessions", and lacks none.
  const lacksStory = script.length === 0 || supplied?.isFragment || saying(/dead ?lock|死锁/i);
  const sentence = lacksStory ? saying(UNNAMED) : undefined;
  return sentence
    ? [
        { name: 'A', sentences: [] },
        { name: 'B', sentences: [sentence] },
      ]
    : [];
}

/** The tables and rows, and a place for each session under what the prose says of it. */
export function skeletonOf(text: string, transcript: Transcript, told: ToldSession[]): string {
  const quote = ({ span }: Located): string => {
    const sentence = text.slice(span.start, span.end).replace(/\s+/g, ' ');
    return `-- "${sentence.length > LONGEST_SENTENCE ? `${sentence.slice(0, LONGEST_SENTENCE)}…` : sentence}"`;
  };
  const steps = transcript.script.flatMap((entry) =>
    'sql' in entry && !/^(?:begin|start|commit)\b/i.test(entry.sql) ? entry : [],
  );
  const sessions = told.map(({ name, sentences }, at) => [
    '',
    `-- @session ${name}`,
    ...sentences.slice(0, MOST_SENTENCES).map(quote),
    'BEGIN;',
    ...(at === 0 && steps.length > 0 ? steps.map(statementText) : ['-- Write its statements here.']),
  ]);
  return `${writtenOut({ ...transcript, script: [] })}${sessions.flat().join('\n')}\n`;
}

/** With what was supplied written in, each part under a comment that says where it is from. */
export function writtenOut(transcript: Transcript): string {
  const { supplied, setup, server = writableServer(transcript) } = transcript;
  const { before, after } = supplied ? suppliedStatements(supplied) : { before: [], after: [] };
  const own = setup.slice(before.length, setup.length - after.length);
  const textOf = (lines: string[]): string => lines.map((line) => `${line}\n`).join('');
  const { tables, rows } = suppliedText(transcript);
  // Statements that name no session are searched against a copy of themselves.
  const script = scriptLines(transcript.script).slice(transcript.namesSessions ? 0 : 1);
  const parts = [
    textOf(settingLines({ ...transcript, server })),
    tables,
    textOf(setupLines(own)),
    rows,
    textOf(script),
  ];
  return parts.filter((part) => part !== '').join('\n');
}

export function suppliedText({ supplied }: Transcript): { tables: string; rows: string } {
  if (!supplied) return { tables: '', rows: '' };
  const { before, after } = suppliedStatements(supplied);
  const origins = new Map(
    supplied.tables.map(({ statements, file }) => [
      statements[0],
      file
        ? `-- From ${file.replace(/\s/g, ' ')}\n`
        : '-- Guessed from the statements. Give it its real indexes: they decide the locks.\n',
    ]),
  );
  return {
    tables: before.map((sql) => `${origins.get(sql) ?? ''}${sql};\n`).join(''),
    rows: after.length > 0 ? `-- Made-up rows\n${after.map((sql) => `${sql};\n`).join('')}` : '',
  };
}
