import { isNotable } from '../../advice/explain/coverage.js';
import { placeOfStep, programText, sqlOfStep, stepsOf } from '../../advice/explain/programs.js';
import { lockingText } from '../../advice/explain/summary.js';
import { shorten } from '../../advice/wording/words.js';
import type { Lock, ProgramStep, Trace } from '../../engine/index.js';
import type { NestedStep } from '../../protocol/index.js';
import type { Chapter } from './chapters.js';
import type { Moment } from './moments.js';

const LONGEST_SQL = 160;
const LONGEST_RESULT = 64;

/** A statement in a program's body, with every run of it in one row, and the statements that it led to. */
interface Node {
  step: ProgramStep;
  runs: Set<ProgramStep>;
  locks: Lock[];
  waits: boolean;
  lastEvent: number;
  children: Node[];
}

/** The statements inside triggers, routines and views that took a row's locks, each under the one that led to it. */
export function nestedSteps(trace: Trace, chapter: Chapter, moments: Moment[]): NestedStep[] {
  const roots: Node[] = [];
  for (let at = chapter.firstEvent; at < chapter.endEvent; at++) {
    const event = trace.events[at];
    if (event?.type !== 'granted' && event?.type !== 'waited') continue;
    const { lock } = event;
    if (lock.execution !== chapter.execution || !(event.type === 'waited' || isNotable(lock))) continue;
    const node = nodeFor(roots, stepsOf(lock), at);
    if (node && event.type === 'waited') node.waits = true;
    else node?.locks.push(lock);
  }
  const flat = (nodes: Node[], depth: number): NestedStep[] =>
    nodes.flatMap((node) => [describe(trace, node, depth, moments), ...flat(node.children, depth + 1)]);
  return flat(roots, 0);
}

function nodeFor(roots: Node[], path: ProgramStep[], at: number): Node | undefined {
  let node: Node | undefined;
  for (const step of path) {
    const siblings = node?.children ?? roots;
    node = siblings.find((each) => each.step.definition === step.definition && each.step.start === step.start);
    if (!node) {
      node = { step, runs: new Set(), locks: [], waits: false, lastEvent: at, children: [] };
      siblings.push(node);
    }
    node.runs.add(step);
    node.lastEvent = at;
  }
  return node;
}

function describe(
  trace: Trace,
  { step, runs, locks, waits, lastEvent }: Node,
  depth: number,
  moments: Moment[],
): NestedStep {
  const place = placeOfStep(trace, step);
  const moment = moments.findLastIndex(({ at }) => at <= lastEvent);
  const taken = locks.length > 0 ? lockingText(trace, locks, LONGEST_RESULT) : '';
  return {
    depth,
    program: programText(step),
    line: place?.file === undefined ? place?.line : undefined,
    sql: shorten(sqlOfStep(step), LONGEST_SQL),
    runs: runs.size,
    result: waits
      ? { text: taken ? `${taken}, then waits` : 'waits', tone: 'waiting' }
      : { text: taken, tone: 'plain' },
    moment: moment < 0 ? undefined : moment,
  };
}
