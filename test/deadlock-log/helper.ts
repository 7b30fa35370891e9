import { readdirSync, readFileSync } from 'node:fs';
import { readSet, setNames } from '../../scripts/recordings/store.mjs';
import { DeadlockGroups } from '../../server/deadlock-log/groups.js';
import { deadlockJson } from '../../server/deadlock-log/json.js';
import { readLog } from '../../server/deadlock-log/read/index.js';
import { Schema } from '../../server/deadlock-log/schema/index.js';
import { findStories } from '../../server/deadlock-log/stories/index.js';
import { finished, study } from '../../server/deadlock-log/study.js';
import { readTranscript } from '../../server/transcript/index.js';
import { stepsOf } from '../engine/helper.js';

const FOLDER = new URL('../fixtures/deadlock-log/', import.meta.url);

export const fixture = (path) => readFileSync(new URL(path, FOLDER), 'utf8');
export const fixturesIn = (folder) => readdirSync(new URL(folder, FOLDER)).filter((name) => name !== 'schema.sql');

/** One deadlock in every shape, and its table. */
export const shape = (name) => fixture(`shapes/${name}`);
export const SEAT = shape('schema.sql');
/** Logs of MySQL 9.7 on tables like an application's. */
export const shopLog = (name) => fixture(`cases/${name}.log`);
export const SHOP = fixture('cases/schema.sql');

/** What `locklens explain --json` says of each shape of deadlock in the text. */
export function explained(log, schema, { reproduces = false, server = undefined } = {}) {
  const known = schema === undefined ? undefined : new Schema(schema);
  const groups = new DeadlockGroups().add(readLog(log)).list();
  return groups.map((group) => deadlockJson(study(group, known, { reproduces, server })));
}

export function reproduced(log, schema, options = {}) {
  const { stories, reason } = finished(findStories(readLog(log)[0], new Schema(schema), options));
  return { reproduction: stories[0], reason };
}

/** A log that a real server wrote under load or in a race, and its tables. */
export const production = (name) => [fixture(`production/${name}.log`), fixture(`production/${name}.schema.sql`)];

export const lockLine = ({ table, partition, index, mode, data }) =>
  [`${table}${partition ? `#${partition}` : ''}${index ? `.${index}` : ''}`, mode, data].filter(Boolean).join(' ');

/** `seat.code X,GAP 'A5', 2` for each transaction. */
export const waitsIn = ({ transactions }) => transactions.map(({ waitsFor }) => waitsFor && lockLine(waitsFor));

export const withoutDumps = (log) => log.replace(/^(?:Record lock|\s*\d+: ).*\n/gm, '');

/** The simulated log of a transcript's deadlock. */
export function statusAfter(transcript, server = '8.4') {
  // A paused statement goes on only when nothing else can run, so the question has to queue behind one.
  const paused = readTranscript(transcript).script.find(({ pause }) => pause);
  const asked = `${transcript}\n-- @session ${paused?.session ?? 'watcher'}\nSHOW ENGINE INNODB STATUS;`;
  return stepsOf(asked, server).at(-1).outcome.rows[0][2];
}

/** Every log in the recordings, with the CREATE TABLE statements of its transcript and the lock rows around it. */
export function recordedLogs(sets = setNames()) {
  return sets.flatMap(readSet).flatMap(({ name, sql, recordings }) =>
    Object.entries(recordings).flatMap(([server, { steps, certain }]) =>
      steps.flatMap(({ deadlockLog: log }, at) => {
        if (!log) return [];
        const definitions = readTranscript(sql).setup.filter((statement) => /^(create|alter)/i.test(statement.sql));
        const schema = definitions.map((statement) => `${statement.sql};\n`).join('');
        const isFirst = steps.findIndex((step) => step.deadlockLog) === at;
        const isLast = steps.findLastIndex((step) => step.deadlockLog) === at;
        return [
          {
            name,
            server,
            sql,
            schema,
            log,
            before: steps[at - 1].locks,
            repeatable: at < certain && isFirst && isLast,
          },
        ];
      }),
    ),
  );
}
