import type { VNode } from 'preact';
import type { TimelinePosition } from '../../server/protocol/index.js';
import { IconButton } from './icon.js';
import type { Move } from './navigation.js';

/** More dots than this would crowd the toolbar; the counter and the arrows remain. */
const MOST_DOTS = 10;

interface MomentsProps {
  count: number;
  position: TimelinePosition;
  go(position: TimelinePosition): void;
  move(how: Move): void;
}

/** Steps through the lock requests inside one statement. */
export function Moments({ count, position: { row, moment }, go, move }: MomentsProps): VNode {
  const dots = count <= MOST_DOTS ? Array.from({ length: count }, (_, index) => index) : [];
  return (
    <nav class="moments" aria-label="Lock by lock">
      <span class="counter">{moment === undefined ? 'Lock by lock' : `${moment + 1} of ${count}`}</span>
      {dots.map((dot) => (
        <button
          key={dot}
          type="button"
          class={dot <= (moment ?? count) ? 'dot passed' : 'dot'}
          tabIndex={-1}
          aria-label={`Request ${dot + 1} of ${count}`}
          aria-current={dot === moment}
          onClick={() => go({ row, moment: dot })}
        />
      ))}
      <IconButton icon="left" label="Previous lock request (←)" press={() => move('previous-moment')} />
      <IconButton icon="right" label="Next lock request (→)" press={() => move('next-moment')} />
    </nav>
  );
}
