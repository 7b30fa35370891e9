import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';

/** In pixels. */
const NARROW = 720;
const NARROW_IF_TALL = 860;
const TALL = 420;

/** The lanes beside the details; above them in a tall, narrow tab; and one pane at a time in a small panel. */
export type Layout = 'beside' | 'stacked' | 'single';
export type Pane = 'answer' | 'steps' | 'locks';

const PANE_NAMES: Record<Pane, string> = { answer: 'Cause and fix', steps: 'Steps', locks: 'Locks' };

function layoutNow(): Layout {
  if (window.innerHeight >= TALL) return window.innerWidth <= NARROW_IF_TALL ? 'stacked' : 'beside';
  return window.innerWidth < NARROW ? 'single' : 'beside';
}

export function useLayout(): Layout {
  const [layout, setLayout] = useState(layoutNow);
  useLayoutEffect(() => {
    const update = (): void => setLayout(layoutNow());
    window.addEventListener('resize', update);
    return () => window.removeEventListener('resize', update);
  }, []);
  return layout;
}

export function PaneTabs({ panes, chosen, choose }: { panes: Pane[]; chosen: Pane; choose(pane: Pane): void }): VNode {
  return (
    <div class="pane-tabs" role="tablist">
      {panes.map((pane) => (
        <button key={pane} type="button" role="tab" aria-selected={pane === chosen} onClick={() => choose(pane)}>
          {PANE_NAMES[pane]}
        </button>
      ))}
    </div>
  );
}

interface PanesProps {
  layout: Layout;
  /** The one that shows when only one fits. */
  pane: Pane;
  answer: VNode | undefined;
  lanes: VNode;
  details(lead?: ComponentChildren): VNode;
}

export function Panes({ layout, pane, answer, lanes, details }: PanesProps): VNode {
  const shows = (each: Pane): boolean => layout !== 'single' || pane === each;
  return (
    <div class={`panes ${layout}`}>
      {layout !== 'beside' && answer && shows('answer') && <div class="lead">{answer}</div>}
      {shows('steps') && lanes}
      {shows('locks') && details(layout === 'beside' && answer)}
    </div>
  );
}
