import { readFileSync } from 'node:fs';
import { check } from '../../../server/analysis/check.js';
import { Analyzer } from '../../../server/analysis/index.js';
import { reportOf } from '../../../server/features/report/index.js';
import { textStrip } from '../../../server/features/report/text-strip.js';
import { frameOf, timelineOf } from '../../../server/features/timeline/index.js';

export const fixture = (name) => readFileSync(new URL(`../../fixtures/timeline/${name}.sql`, import.meta.url), 'utf8');

/** A table `t` whose ids are 10, 20, 30 and so on, where `odd` is 1 in every other row. */
export function table(rows) {
  const values = Array.from({ length: rows }, (_, row) => `(${(row + 1) * 10}, ${row % 2})`);
  return `CREATE TABLE t (id int PRIMARY KEY, odd int);\nINSERT INTO t VALUES ${values.join(',')};\n`;
}

/** A transcript's timeline, with readers that give its parts as lines of text. */
export function draw(text, { searched = false, witness = undefined, ignore = [] } = {}) {
  const analysis = new Analyzer().analyze(text);
  const drawable = { analysis, search: searched ? check(analysis, { fixes: false, ignore }) : undefined };
  const timeline = timelineOf(drawable, { witness });
  const frame = (row, moment?) => frameOf(drawable, { witness, row, moment });
  const name = (session) => timeline.sessions[session];
  return {
    analysis,
    timeline,
    frame,
    rows: () => timeline.rows.map((row) => `${row.step} ${name(row.session)} ${row.kind}: ${row.result.text}`.trim()),
    spans: () => timeline.spans.map((span) => `${name(span.session)} ${span.kind} ${span.from}-${span.to ?? ''}`),
    moments: (row) => Array.from({ length: timeline.rows[row].moments }, (_, moment) => frame(row, moment)),
    report: (format) => reportOf(drawable, { title: 'story.sql', witness, ...format }),
  };
}

export const strip = (frame, index = 0) => `\n${textStrip(frame.strips[index], frame).join('\n')}\n`;

export const lockRows = ({ table, locks, sessions }) =>
  table.map(({ lock, index, mode, status, data, change }) =>
    [sessions[locks[lock].session], index, mode, status, data, change && `(${change})`].filter(Boolean).join(' '),
  );

export const edges = ({ graph, sessions, locks }) =>
  graph.edges.map(
    ({ from, to, wanted, blocker, inCycle }) =>
      `${sessions[from]} ${locks[wanted].label} ${inCycle ? '=>' : '->'} ${sessions[to]} ${locks[blocker].label}`,
  );
