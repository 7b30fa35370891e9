/** A story as it is told: in a sentence, and as a transcript. */
import type { Diagnosis } from '../../advice/diagnosis/index.js';
import { count, groupBy, list, sentences, shorten, unique } from '../../advice/wording/words.js';
import { prepare, simulate, type Trace } from '../../engine/index.js';
import { readTranscript } from '../../transcript/index.js';
import type { LoggedDeadlock } from '../model.js';
import { type Candidate, judge, type StoryKind } from './candidates.js';
import type { Fit } from './fit.js';
import { transcriptOf } from './script.js';
import { staged } from './staging.js';
import { movesOf, type Storyline, thirdMoves } from './storyline.js';
import { otherChanges } from './unexplained.js';

const QUOTED_LENGTH = 120;

export interface LogStory extends Diagnosis {
  kind: StoryKind;
  /** What happened, in a sentence or two. */
  summary: string;
  /** What to look for, to tell it from another story. */
  test: string;
  /** A whole transcript that deadlocks as logged. */
  text: string;
  fit: Fit;
  /** How much there is against it. */
  cost: number;
  /** The statements that it supposes. */
  inferred: string[];
}

export function traceOf(text: string, server?: string): Trace {
  const transcript = readTranscript(text);
  return simulate(transcript, prepare(transcript, { server }));
}

/** Undefined unless the very text that the user gets, run from scratch, has the log's waits. */
export function told(candidate: Candidate, notes: string[]): LogStory | undefined {
  const { storyline, fit } = staged(candidate);
  const { dialect, deadlock } = storyline.world.incident;
  const isForeign = deadlock.format === 'mariadb' && !dialect.name.toLowerCase().startsWith('mariadb');
  const caveats = isForeign ? ['The log is from MariaDB, and this runs on MySQL.', ...notes] : notes;
  const text = `${headerOf(deadlock, fit, caveats)}-- @server ${dialect.name}\n\n${transcriptOf(storyline)}`;
  if (!judge(storyline, traceOf(text))) return undefined;
  const { kind, diagnosis, cost } = candidate;
  const inferred = kind === 'race' ? [] : movesOf(storyline).map(({ sql }) => sql);
  const words = kind === 'earlier-statements' ? earlierWords(storyline) : aloneWords(candidate);
  return { ...diagnosis, ...words, kind, text, fit, cost, inferred };
}

type Words = Pick<LogStory, 'summary' | 'test'>;

function aloneWords({ kind, storyline: { world, third } }: Candidate): Words {
  const { incident } = world;
  const busy = incident.members.filter((member) => otherChanges(member, incident) > 0);
  const others =
    busy.length > 0 &&
    `The log also counts ${list(busy, (member) => `${count(otherChanges(member, incident), 'earlier change')} by ${member.session}`)}, which this story does not need.`;
  const tables = list(unique(incident.members.map(({ table }) => table.name)));
  const untouched = `neither transaction touches ${tables} before its logged statement`;
  const move = thirdMoves(third).at(-1);
  if (kind === 'race' || !move) {
    return {
      summary: sentences('The logged statements ran at the same moment, and need nothing else to deadlock.', others),
      test: `It is this one if ${untouched}.`,
    };
  }
  const ends = third?.end === 'ROLLBACK' ? 'rolls back' : 'commits';
  return {
    summary: sentences(
      `A third transaction ${move.effect}, and then ${ends}. The logged statements need nothing else to deadlock.`,
      others,
    ),
    test: `It is this one if ${untouched}, and another may run a statement like ${quoted(move.sql)} and then ${third?.end === 'ROLLBACK' ? 'roll back' : 'commit'}.`,
  };
}

function earlierWords({ world, earlier }: Storyline): Words {
  const ran = world.incident.members.flatMap(({ session }, at) =>
    (earlier[at] ?? []).map((move) => ({ session, move })),
  );
  const sessions = list(unique(ran.map(({ session }) => session)));
  const examples = [...groupBy(ran, ({ move }) => move.sql)];
  const such = list(
    examples,
    ([sql, own]) => quoted(sql) + (examples.length > 1 ? ` in ${list(own, ({ session }) => session)}` : ''),
  );
  return {
    summary: `${sessions} had run a statement that the log does not show, such as ${such}.`,
    test: `It is this one if the code of ${sessions} has such a statement, in the same transaction.`,
  };
}

function quoted(sql: string): string {
  return `"${shorten(sql, QUOTED_LENGTH)}"`;
}

/** Comment lines that say what agrees with the log, and what does not. */
export function headerOf({ time }: LoggedDeadlock, fit: Fit, notes: string[]): string {
  const aspects = Object.entries({
    'held locks': fit.holds,
    records: fit.records,
    counts: fit.counts,
    victim: fit.victim,
  });
  const named = (agrees: boolean): string[] => aspects.filter(([, own]) => own === agrees).map(([name]) => name);
  const [same, different] = [named(true), named(false)];
  const modes = fit.modes
    ? ', in the same modes'
    : ". An insert waits at an index's end in one, and before a record in the other";
  const lines = [
    `Reproduces the deadlock ${time ? `of ${time}` : 'in the log'}, with its waits on the same indexes${modes}.`,
    ...(same.length > 0 ? [`It also agrees with the log in the ${list(same)}.`] : []),
    ...(different.length > 0 ? [`It differs from the log in the ${list(different)}.`] : []),
    ...(fit.race ? ['It is a race: a real server deadlocks on it only some of the time.'] : []),
    ...notes,
  ];
  return lines.map((line) => `-- ${line.replace(/[\r\n]/g, ' ')}\n`).join('');
}
