import type { Frame, Recording, Stills, Timeline } from '../../protocol/index.js';
import { type Drawable, frameOf, timelineOf } from '../timeline/index.js';

/** A page carries the instants inside statements only while an order has at most this many. */
const MOST_MOMENTS = 1000;

/** Every order with all its frames, the one that is showing first. */
export function recordingsOf(drawable: Drawable, shown: Timeline | Stills): Recording[] {
  if (shown.kind === 'stills') return [{ content: shown, frames: [] }];
  return ordersOf(drawable, shown).map((timeline) => record(drawable, timeline));
}

/** The order that is showing, and then the others. */
export function ordersOf(drawable: Drawable, shown: Timeline): Timeline[] {
  const others = [undefined, ...shown.witnesses.keys()]
    .filter((witness) => witness !== shown.witness)
    .map((witness) => timelineOf(drawable, { witness }));
  return [shown, ...others.filter((content) => content.kind === 'timeline')];
}

function record(drawable: Drawable, timeline: Timeline): Recording {
  const { witness } = timeline;
  const fits = timeline.rows.reduce((sum, row) => sum + row.moments, 0) <= MOST_MOMENTS;
  const rows = fits
    ? timeline.rows
    : timeline.rows.map((row) => ({
        ...row,
        moments: 0,
        nested: row.nested.map((step) => ({ ...step, moment: undefined })),
      }));
  const frames = rows.map(({ moments }, row) =>
    [...Array(moments).keys(), undefined]
      .map((moment) => frameOf(drawable, { witness, row, moment }))
      .filter((frame): frame is Frame => frame !== null),
  );
  return { content: { ...timeline, rows }, frames };
}
