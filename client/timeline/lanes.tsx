import type { VNode } from 'preact';
import { useContext, useLayoutEffect, useRef } from 'preact/hooks';
import type { LockView, Timeline, TimelinePosition } from '../../server/protocol/index.js';
import { LaneRow } from './lane-row.js';
import { LaneSpans } from './lane-spans.js';
import { GoToLine } from './prose.js';
import { SessionName, sessionClass } from './sessions.js';
import { useWidth } from './use-width.js';

/** With less room than this for each session, the lanes narrow to rails and the statements stand beside them. */
const WIDE_LANE_PIXELS = 250;
/** A longer name does not fit above its rail, so the names are listed in the rails' order. */
const RAIL_LETTERS = 3;

interface LanesProps {
  timeline: Timeline;
  position: TimelinePosition;
  /** The lock whose life is picked out. */
  asked: LockView | undefined;
  go(position: TimelinePosition): void;
}

export function Lanes({ timeline, position, asked, go }: LanesProps): VNode {
  const { sessions, rows } = timeline;
  const selected = position.row;
  const goToLine = useContext(GoToLine);
  const pane = useRef<HTMLElement>(null);
  const list = useRef<HTMLDivElement>(null);
  const width = useWidth(pane);
  const wide = width / sessions.length >= WIDE_LANE_PIXELS;
  const headsFit = wide || sessions.every((name) => name.length <= RAIL_LETTERS);

  useLayoutEffect(() => {
    if (width > 0) pane.current?.querySelector(`#row-${selected}`)?.scrollIntoView({ block: 'nearest' });
  }, [selected, width]);

  useLayoutEffect(() => {
    const takeFocus = (): void => {
      if (document.activeElement === document.body) list.current?.focus({ preventScroll: true });
    };
    window.addEventListener('focus', takeFocus);
    return () => window.removeEventListener('focus', takeFocus);
  }, []);

  function onKeyDown(event: KeyboardEvent): void {
    const row = rows[selected];
    if (event.key === 'Enter' && row) goToLine?.(row.line);
  }

  return (
    <section ref={pane} class={wide ? 'lanes wide' : 'lanes narrow'} style={{ '--lanes': sessions.length }}>
      <div class={headsFit ? 'lane-heads' : 'lane-heads listed'} aria-hidden="true">
        {sessions.map((name, session) => (
          <div key={session} class={sessionClass(session)} style={{ gridColumn: session + 2 }} title={name}>
            <SessionName names={sessions} session={session} />
          </div>
        ))}
      </div>
      <div
        ref={list}
        class="lane-grid"
        style={{ '--rows': rows.length }}
        role="listbox"
        tabIndex={0}
        aria-label="Steps in order. Up and down choose one; left and right go lock by lock."
        aria-activedescendant={`row-${selected}`}
        onKeyDown={onKeyDown}
      >
        <LaneSpans timeline={timeline} asked={asked} />
        {rows.map((row, index) => (
          <LaneRow
            key={index}
            row={row}
            index={index}
            numbered={rows[index - 1]?.line !== row.line}
            sessions={sessions}
            selected={index === selected}
            moment={index === selected ? position.moment : undefined}
            go={go}
          />
        ))}
      </div>
    </section>
  );
}
