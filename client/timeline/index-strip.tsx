import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Strip, StripCell } from '../../server/protocol/index.js';
import { SessionName, sessionClass } from './sessions.js';
import { columnsOf, gapColumn, type StripLine, type Track, tracksOf, wrapped } from './strip-layout.js';
import { useWidth } from './use-width.js';
import { LockButton, type PartProps, WhyCard } from './why.js';

/** With more cells than this, a gap that nothing is drawn in goes unlabelled, and so can be narrow. */
const ROOMY_CELLS = 4;

/** One index as its records in order, with each lock drawn under just what it covers. It wraps as text does. */
export function IndexStrip({ strip, ...part }: PartProps & { strip: Strip }): VNode {
  const box = useRef<HTMLDivElement>(null);
  const width = useWidth(box);
  const [fit, setFit] = useState({ strip, width, lines: 1 });
  const lines = fit.strip === strip && fit.width === width ? fit.lines : 1;

  useLayoutEffect(() => {
    const overflows = box.current !== null && box.current.scrollWidth > box.current.clientWidth;
    if (overflows && lines < strip.cells.length) setFit({ strip, width, lines: lines + 1 });
  }, [strip, width, lines]);

  return (
    <section class="strip" aria-label={`Index ${strip.index} of ${strip.table}`}>
      <h3>
        Index <b>{strip.index}</b> of <b>{strip.table}</b>
        {strip.columns.length > 0 && `, in order of ${strip.columns.join(', ')}`}
      </h3>
      <div ref={box} class="strip-lines">
        {wrapped(strip, lines).map((line, index) => (
          <Line key={index} line={line} continues={index > 0} roomy={strip.cells.length <= ROOMY_CELLS} {...part} />
        ))}
      </div>
      <WhyCard {...part} />
    </section>
  );
}

interface LineProps extends PartProps {
  line: StripLine;
  continues: boolean;
  roomy: boolean;
}

function Line({ line, continues, roomy, ...part }: LineProps): VNode {
  const tracks = tracksOf(line, part.frame.locks);
  const isLocked = (cell: number): boolean => line.marks.some((mark) => mark.cell === cell && mark.covers !== 'record');
  return (
    <div class="strip-grid" style={{ '--cells': line.cells.length, '--tracks': tracks.length + 1 }}>
      {continues && <div class="track-name continued">continued</div>}
      {line.cells.map((cell, index) => (
        <Cell key={index} cell={cell} column={gapColumn(index)} namesGap={roomy || isLocked(index)} />
      ))}
      {tracks.map((track, index) => (
        <TrackRow key={index} track={track} gridRow={index + 2} {...part} />
      ))}
    </div>
  );
}

function Cell({ cell, column, namesGap }: { cell: StripCell; column: number; namesGap: boolean }): VNode {
  return (
    <>
      <div class="gap" style={{ gridColumn: column }}>
        {cell.arrivals?.map(({ session, label }, index) => (
          <span key={index} class={`arrival ${sessionClass(session)}`} title={`${label} would go into this gap`}>
            {label}
          </span>
        )) ??
          (namesGap && <span class="gap-word">gap</span>)}
      </div>
      <div class="cell-column" style={{ gridColumn: column + 1 }} />
      <div
        class={`cell cell-${cell.kind}${cell.deleteMarked ? ' delete-marked' : ''}`}
        style={{ gridColumn: column + 1 }}
      >
        <span class="key">{cell.label}</span>
        {cell.deleteMarked && <small>delete-marked</small>}
        {cell.kind === 'supremum' && <small>end of index</small>}
      </div>
    </>
  );
}

function TrackRow({ track, gridRow, ...part }: PartProps & { track: Track; gridRow: number }): VNode {
  return (
    <>
      <div class="track-name" style={{ gridRow }}>
        <SessionName names={part.frame.sessions} session={track.session} />
        {track.waiting ? 'wants' : 'holds'}
      </div>
      {track.marks.map((mark) => {
        const { from, to } = columnsOf(mark);
        return (
          <div
            key={from}
            class={`mark covers-${mark.covers} ${sessionClass(track.session)}`}
            style={{ gridRow, gridColumn: `${from} / ${to}` }}
          >
            <LockButton lock={mark.lock} {...part} />
          </div>
        );
      })}
    </>
  );
}
