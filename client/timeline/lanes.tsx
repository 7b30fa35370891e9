import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { LockView, Timeline } from '../../server/protocol/index.js';
import { LaneRow } from './lane-row.js';
import { LaneSpans } from './lane-spans.js';
import { SessionName, sessionClass, shortNames } from './sessions.js';
import { useWidth } from './use-width.js';

/** With less room than this for each session, the lanes narrow to rails and the statements stand beside them. */
const WIDE_LANE_PIXELS = 250;

interface LanesProps {
  timeline: Timeline;
  selected: number;
  /** The lock whose life is picked out. */
  asked: LockView | undefined;
  select(row: number): void;
  goToLine: ((line: number) => void) | undefined;
}

export function Lanes({ timeline, selected, asked, select, goToLine }: LanesProps): VNode {
  const { sessions, rows } = timeline;
  const pane = useRef<HTMLElement>(null);
  const width = useWidth(pane);
  const wide = width / sessions.length >= WIDE_LANE_PIXELS;
  const short = shortNames(sessions);

  useLayoutEffect(() => {
    if (width > 0) pane.current?.querySelector(`#row-${selected}`)?.scrollIntoView({ block: 'nearest' });
  }, [selected, width]);

  function onKeyDown(event: KeyboardEvent): void {
    const row = rows[selected];
    if (event.key === 'Enter' && row) goToLine?.(row.line);
  }

  return (
    <section ref={pane} class={wide ? 'lanes wide' : 'lanes narrow'} style={{ '--lanes': sessions.length }}>
      <div class="lane-heads" aria-hidden="true">
        {sessions.map((name, session) => (
          <div key={session} class={sessionClass(session)} style={{ gridColumn: session + 2 }} title={name}>
            <SessionName names={wide ? sessions : short} session={session} />
          </div>
        ))}
      </div>
      <div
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
            numbered={rows[index - 1]?.step !== row.step}
            sessions={sessions}
            selected={index === selected}
            select={select}
            goToLine={goToLine}
          />
        ))}
      </div>
    </section>
  );
}
