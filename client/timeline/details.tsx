import type { VNode } from 'preact';
import type { Frame } from '../../server/protocol/index.js';
import { Icon, TONE_ICONS } from './icon.js';
import { IndexStrip } from './index-strip.js';
import { Legend } from './legend.js';
import { LockTable } from './lock-table.js';
import { WaitGraphView } from './wait-graph.js';
import type { Asking } from './why.js';

/** The locks at the chosen instant. */
export function Details({
  frame,
  asking,
  withLanes,
}: {
  frame: Frame | undefined;
  asking: Asking;
  withLanes: boolean;
}): VNode {
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape') asking.ask(undefined);
  }
  return (
    <section class="details" aria-label="Locks at this point" onKeyDown={onKeyDown}>
      <h2 class="headline" aria-live="polite">
        {frame && (
          <span class={`tone-${frame.headline.tone}`}>
            <Icon name={TONE_ICONS[frame.headline.tone]} />
          </span>
        )}
        {frame?.headline.text}
      </h2>
      {frame && <Parts frame={frame} asking={asking} />}
      <Legend withLanes={withLanes} />
    </section>
  );
}

/** What matters most comes first, since the bottom panel shows little more. */
function Parts({ frame, asking }: { frame: Frame; asking: Asking }): VNode {
  const graph = frame.graph && <WaitGraphView graph={frame.graph} frame={frame} asking={asking} place="graph" />;
  const [firstStrip, ...otherStrips] = frame.strips.map((strip, index) => (
    <IndexStrip key={index} strip={strip} frame={frame} asking={asking} place={`strip-${index}`} />
  ));
  const deadlocked = frame.graph?.edges.some((edge) => edge.inCycle);
  return (
    <>
      {deadlocked && graph}
      {firstStrip}
      {frame.notes.map((note) => (
        <p key={note} class="note">
          {note}
        </p>
      ))}
      {otherStrips}
      {!deadlocked && graph}
      <LockTable frame={frame} asking={asking} place="table" />
    </>
  );
}
