import { count } from '../../advice/wording/words.js';
import type { Answer, Frame, LockTableRow, Stills, Timeline, TimelineRow } from '../../protocol/index.js';
import { type Drawable, frameOf } from '../timeline/index.js';
import { code, codeBlock, prose, table } from './markdown-text.js';
import { ordersOf } from './recordings.js';
import { textStrip } from './text-strip.js';

/** With more sessions than this, a column for each would leave no room for their statements. */
const MOST_COLUMNS = 3;
const MOST_FRAMES = 5;

const KEY =
  'In the drawings `[90]` is a record and `---` a gap; `=` is held, `.` is waited for, and `^` points into a gap. X is exclusive and S shared.';

export function markdownReport(drawable: Drawable, content: Timeline | Stills, title: string): string {
  const body =
    content.kind === 'stills'
      ? [
          `**${prose(content.verdict.text)}**`,
          ...content.stills.flatMap((still) => frameBlocks(still.title, still.frame, still.answer)),
        ]
      : ordersOf(drawable, content).flatMap((timeline) => orderBlocks(drawable, timeline));
  return `${[`# ${prose(title)}`, ...body, KEY].join('\n\n')}\n`;
}

function orderBlocks(drawable: Drawable, timeline: Timeline): string[] {
  const { rows, witness, witnesses, verdict, server } = timeline;
  const telling = tellingRows(timeline);
  const frames = telling.slice(0, MOST_FRAMES).flatMap((row) => {
    const frame = frameOf(drawable, { witness, row });
    return frame ? frameBlocks(`Line ${rows[row]?.line}`, frame) : [];
  });
  const more = telling.length - MOST_FRAMES;
  return [
    `## ${witness === undefined ? 'As written' : prose(witnesses[witness] ?? '')}`,
    `**${prose(verdict.text)}.** Simulated by LockLens for ${prose(server)}.`,
    ...(rows.some(({ kind }) => kind === 'deadlock') ? answerBlocks(timeline.answer) : []),
    ...(timeline.covered ? [prose(timeline.covered)] : []),
    stepTable(timeline),
    ...frames,
    ...(more > 0 ? [`${count(more, 'later one is', 'later ones are')} not drawn.`] : []),
  ];
}

function answerBlocks(answer: Answer | undefined): string[] {
  if (!answer) return [];
  const { cause, certain, doubts, note, remedies } = answer;
  const items = remedies.map(
    ({ title, checked, caveat = '' }) =>
      `- **${checked ? 'Checked fix' : 'Advice'}:** ${prose(`${title}. ${caveat}`.trim())}`,
  );
  const cited = `**${certain ? 'Cause' : 'Likely cause'}:** ${prose(cause)}`;
  return [cited, ...doubts.map(prose), prose(note ?? ''), items.join('\n')].filter((block) => block !== '');
}

/** The deadlocks; without any, the waits; without any, the last locks taken. */
function tellingRows({ rows, highlight }: Timeline): number[] {
  const where = (test: (row: TimelineRow) => boolean): number[] =>
    rows.flatMap((row, index) => (test(row) ? [index] : []));
  const choices = [where((row) => row.kind === 'deadlock'), where((row) => row.waitsFor.length > 0)];
  return choices.find((choice) => choice.length > 0) ?? [highlight];
}

function stepTable({ rows, sessions }: Timeline): string {
  const step = (row: TimelineRow, index: number): string =>
    rows[index - 1]?.line === row.line ? '' : String(row.line);
  if (sessions.length > MOST_COLUMNS) {
    const cells = rows.map((row, index) => [step(row, index), prose(sessions[row.session] ?? ''), rowText(row)]);
    return table(['Line', 'Session', 'What happens'], cells);
  }
  const cells = rows.map((row, index) => [
    step(row, index),
    ...sessions.map((_, lane) => (lane === row.session ? rowText(row) : '')),
  ]);
  return table(['Line', ...sessions.map(prose)], cells);
}

function rowText({ kind, sql, result, race, nested }: TimelineRow): string {
  const said = result.text && (result.tone === 'plain' ? prose(result.text) : `**${prose(result.text)}**`);
  const own = [kind === 'statement' && code(sql), said && race ? `${said} (a race)` : said].filter(Boolean).join(' → ');
  const inside = nested.map(
    (step) =>
      `${'↳'.repeat(step.depth + 1)} ${prose(step.program)}: ${[code(step.sql), prose(step.result.text)].filter(Boolean).join(' → ')}`,
  );
  return [own, ...inside].join('<br>');
}

function frameBlocks(title: string, frame: Frame, answer?: Answer): string[] {
  const { headline, graph, strips, notes } = frame;
  const edges = (graph?.edges ?? []).filter((edge) => edge.text !== headline.text);
  return [
    `### ${prose(title)}`,
    ...answerBlocks(answer),
    prose(headline.text),
    edges.map((edge, index) => `${index + 1}. ${prose(edge.text)}`).join('\n'),
    prose(graph?.victim?.why ?? ''),
    ...strips.map((strip) => codeBlock([`Index ${strip.index} of ${strip.table}`, ...textStrip(strip, frame)])),
    ...notes.map(prose),
    lockTable(frame),
  ].filter((block) => block !== '');
}

function lockTable({ table: all, locks, sessions }: Frame): string {
  const standing = all.filter(({ change }) => change !== 'went' && change !== 'came-and-went');
  const cells = (row: LockTableRow): string[] => [
    prose(sessions[locks[row.lock]?.session ?? 0] ?? ''),
    code(row.table),
    code(row.index),
    `${code(row.mode)}${row.listed ? '' : ' (not in `data_locks`)'}`,
    prose(row.status),
    code(row.data),
  ];
  return standing.length > 0 ? table(['Session', 'Table', 'Index', 'Mode', 'Status', 'Data'], standing.map(cells)) : '';
}
