import type { VNode } from 'preact';
import type { LaneSpan, LockView, Timeline } from '../../server/protocol/index.js';
import { sessionClass } from './sessions.js';

/** Lock lines that fit beside a rail. Later ones share the last track. */
const TRACKS = 4;

/** Gives each line of locks the first track of its lane that is free. */
function tracksOf(spans: LaneSpan[]): number[] {
  const busyUntil = new Map<number, number[]>();
  return spans.map(({ kind, session, from, to = Number.POSITIVE_INFINITY }) => {
    if (kind !== 'locks') return 0;
    const ends = busyUntil.get(session) ?? Array<number>(TRACKS).fill(-1);
    busyUntil.set(session, ends);
    const free = ends.findIndex((end) => end < from);
    const track = free < 0 ? TRACKS - 1 : free;
    ends[track] = Math.max(ends[track] ?? to, to);
    return track;
  });
}

interface StretchProps extends Omit<LaneSpan, 'kind'> {
  kind: LaneSpan['kind'] | 'life' | 'rail';
  track?: number;
}

function Stretch({ kind, session, from, to, label, track }: StretchProps): VNode {
  const extent = to === undefined ? ' open' : to === from ? ' brief' : '';
  const gridRow = `${from + 1} / ${to === undefined ? -1 : Math.max(to, from + 1) + 1}`;
  return (
    <span
      class={`span span-${kind} ${sessionClass(session)}${extent}`}
      style={{ gridColumn: session + 2, gridRow, '--track': track }}
      title={label}
      aria-hidden="true"
    />
  );
}

/** All that runs down the lanes: rails, transactions, waits and the lives of locks. */
export function LaneSpans({ timeline, asked }: { timeline: Timeline; asked: LockView | undefined }): VNode {
  const tracks = tracksOf(timeline.spans);
  return (
    <>
      {timeline.sessions.map((name, session) => (
        <Stretch key={name} kind="rail" session={session} from={0} label={name} />
      ))}
      {asked?.life && <Stretch kind="life" session={asked.session} {...asked.life} label={asked.title} />}
      {timeline.spans.map((span, index) => (
        <Stretch key={index} {...span} track={tracks[index]} />
      ))}
    </>
  );
}
