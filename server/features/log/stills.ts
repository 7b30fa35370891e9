import { count, shorten } from '../../advice/wording/words.js';
import type { Explanation } from '../../deadlock-log/explain.js';
import { type DeadlockGroup, periodOf } from '../../deadlock-log/groups.js';
import { lockRowsOf } from '../../deadlock-log/lock-rows.js';
import { lockText, meaningOf } from '../../deadlock-log/lock-words.js';
import type { LoggedLock } from '../../deadlock-log/model.js';
import { sessionOf } from '../../deadlock-log/relations.js';
import type { Frame, LockView, NothingToDraw, Stills, WaitGraph } from '../../protocol/index.js';
import { answerOf } from './answer.js';
import type { LogDocument } from './log-document.js';
import { stripsOf } from './strips.js';

const MAX_STILLS = 50;
const MAX_TABLE_ROWS = 20;
const LONGEST_STATEMENT = 200;
const NO_DEADLOCK =
  'There is no deadlock in this text. Paste the output of SHOW ENGINE INNODB STATUS, or an error log.';

interface Owned {
  lock: LoggedLock;
  session: number;
}

export function logStills(log: LogDocument): Stills | NothingToDraw {
  const { deadlocks, groups } = log;
  if (groups.length === 0) return { kind: 'empty', message: NO_DEADLOCK };
  const shapes = deadlocks.length > 1 ? `, of ${count(groups.length, 'shape')}` : '';
  const shown = groups.length > MAX_STILLS ? `; the ${MAX_STILLS} most frequent are drawn` : '';
  return {
    kind: 'stills',
    verdict: { text: `${count(deadlocks.length, 'deadlock')} in the log${shapes}${shown}`, tone: 'bad' },
    stills: groups
      .slice(0, MAX_STILLS)
      .map((group) => ({ title: log.titleOf(group), answer: answerOf(log, group), frame: frameOf(log, group) })),
  };
}

function frameOf(log: LogDocument, group: DeadlockGroup): Frame {
  const explanation = log.explanationOf(group.example);
  const { deadlock, tables, summary } = explanation;
  const sessions = deadlock.transactions.map(sessionOf);
  // A waiting lock under HOLDS is the transaction's request over again.
  const owned = deadlock.transactions.flatMap(({ holds, waitsFor }, session) =>
    [...holds.filter(({ waiting }) => !waiting), ...(waitsFor ? [waitsFor] : [])].map((lock) => ({ lock, session })),
  );
  const locks = owned.map(({ lock }) => lock);
  return {
    sessions,
    headline: { text: summary, tone: 'bad' },
    notes: notesOf(explanation, group),
    locks: owned.map((each) => viewOf(each, explanation, log)),
    strips: stripsOf(locks, tables),
    graph: graphOf(explanation, locks),
    table: owned.flatMap(({ lock, session }, position) =>
      lockRowsOf(lock, sessions[session] ?? '', tables)
        .slice(0, MAX_TABLE_ROWS)
        .map(({ table, index = '', mode, status, data = '', guessed }) => {
          return {
            lock: position,
            table,
            index,
            mode,
            status,
            data: guessed ? `${data} (a guess)` : data,
            listed: true,
          };
        }),
    ),
  };
}

function notesOf({ deadlock, inferred, missing }: Explanation, group: DeadlockGroup): string[] {
  return [
    ...(group.count > 1 ? [`It happened ${periodOf(group)}.`] : []),
    ...deadlock.transactions.flatMap((each) =>
      each.sql ? [`${sessionOf(each)} ran: ${shorten(each.sql, LONGEST_STATEMENT)}`] : [],
    ),
    ...inferred.map((note) => `Inferred: ${note}`),
    // The first, that earlier statements are missing, holds for every log.
    ...missing.slice(1).map((note) => `Missing: ${note}`),
  ];
}

function viewOf({ lock, session }: Owned, { tables, waits }: Explanation, { document }: LogDocument): LockView {
  const related = waits.filter(({ wait }) => wait.wants === lock || wait.behind === lock);
  return {
    session,
    exclusive: lock.mode !== 'S' && lock.mode !== 'IS',
    state: lock.waiting ? 'waiting' : 'granted',
    label: lock.extent === 'insert-intention' ? 'insert' : `${lock.mode} ${lock.extent ?? 'table'}`,
    title: lockText(lock, tables).replace(/^an? /, ''),
    answers: [
      { heading: 'What it does', text: meaningOf(lock) },
      ...related.map(({ text, shown }) => ({ heading: shown ? 'In this deadlock' : 'Inferred', text })),
    ],
    line: document.positionAt(lock.span.start).line + 1,
  };
}

function graphOf({ deadlock, waits, victim }: Explanation, locks: LoggedLock[]): WaitGraph | undefined {
  const { transactions } = deadlock;
  const edges = waits.flatMap(({ wait: { waiter, wants, blocker, behind }, text, shown }) => {
    if (!blocker) return [];
    const inWay = behind?.waiting ? blocker.waitsFor : behind;
    const ends = { from: transactions.indexOf(waiter), to: transactions.indexOf(blocker) };
    return {
      ...ends,
      wanted: locks.indexOf(wants),
      blocker: inWay && locks.indexOf(inWay),
      text: shown ? text : `Inferred: ${text}`,
      inCycle: true,
    };
  });
  const session = transactions.findIndex(({ number }) => number === deadlock.victim?.number);
  return edges.length > 0
    ? { edges, victim: victim && session >= 0 ? { session, why: victim } : undefined }
    : undefined;
}
