import { type ComponentChildren, Fragment, type VNode } from 'preact';
import type { Frame } from '../../server/protocol/index.js';
import { Icon, TONE_ICONS } from './icon.js';
import { IndexStrip } from './index-strip.js';
import { Legend } from './legend.js';
import { LockTable } from './lock-table.js';
import { Prose } from './prose.js';
import { Terms, termsOf } from './terms.js';
import { WaitGraphView } from './wait-graph.js';
import type { Asking } from './why.js';

interface DetailsProps {
  frame: Frame | undefined;
  asking: Asking;
  withLanes: boolean;
  /** What goes above the locks, and scrolls with them. */
  children?: ComponentChildren;
}

/** The locks at the chosen instant. */
export function Details({ frame, asking, withLanes, children }: DetailsProps): VNode {
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape') asking.ask(undefined);
  }
  return (
    <section class="details" aria-label="Locks at this point" onKeyDown={onKeyDown}>
      {children}
      <h2 class="headline" aria-live="polite">
        {frame && (
          <span class={`tone-${frame.headline.tone}`}>
            <Icon name={TONE_ICONS[frame.headline.tone]} />
          </span>
        )}
        {frame && <Prose text={frame.headline.text} />}
      </h2>
      {frame && <Parts frame={frame} asking={asking} />}
      <Legend withLanes={withLanes} />
    </section>
  );
}

/** What matters most comes first, since the bottom panel shows little more. */
function Parts({ frame, asking }: { frame: Frame; asking: Asking }): VNode {
  const explained = new Set<string>();
  function withTerms(key: string, part: VNode, locks: (number | undefined)[]): VNode {
    const terms = termsOf(frame, locks).filter((term) => !explained.has(term));
    for (const term of terms) explained.add(term);
    return (
      <Fragment key={key}>
        {part}
        <Terms terms={terms} />
      </Fragment>
    );
  }
  const graph = (): VNode | undefined =>
    frame.graph &&
    withTerms(
      'graph',
      <WaitGraphView graph={frame.graph} frame={frame} asking={asking} place="graph" />,
      frame.graph.edges.flatMap(({ wanted, blocker }) => [wanted, blocker]),
    );
  const deadlockGraph = frame.graph?.edges.some((edge) => edge.inCycle) && graph();
  const [firstStrip, ...otherStrips] = frame.strips.map((strip, index) =>
    withTerms(
      `strip-${index}`,
      <IndexStrip strip={strip} frame={frame} asking={asking} place={`strip-${index}`} />,
      strip.marks.map(({ lock }) => lock),
    ),
  );
  return (
    <>
      {deadlockGraph}
      {firstStrip}
      {frame.notes.map((note) => (
        <p key={note} class="note">
          <Prose text={note} />
        </p>
      ))}
      {otherStrips}
      {!deadlockGraph && graph()}
      <LockTable frame={frame} asking={asking} place="table" />
    </>
  );
}
