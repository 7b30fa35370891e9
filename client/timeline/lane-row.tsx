import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import type { TimelinePosition, TimelineRow } from '../../server/protocol/index.js';
import { Icon, type IconName } from './icon.js';
import { NestedSteps } from './nested-steps.js';
import { GoToLine, LineLink } from './prose.js';
import { SessionName, sessionClass } from './sessions.js';

const END_ICONS = { commit: 'check', rollback: 'undo', victim: 'cross' } as const;

interface LaneRowProps {
  row: TimelineRow;
  index: number;
  /** The row above is about another line. */
  numbered: boolean;
  sessions: string[];
  selected: boolean;
  moment: number | undefined;
  go(position: TimelinePosition): void;
}

function iconOf(row: TimelineRow): IconName | undefined {
  if (row.kind === 'deadlock') return 'bolt';
  if (row.kind === 'timeout') return 'clock';
  if (row.waitsFor.length > 0) return 'hourglass';
  if (row.ends) return END_ICONS[row.ends];
  return row.kind === 'resumed' ? 'play' : undefined;
}

export function LaneRow({ row, index, numbered, sessions, selected, moment, go }: LaneRowProps): VNode {
  const goToLine = useContext(GoToLine);
  const icon = iconOf(row);
  const lane = row.session + 2;
  const pointsRight = row.waitsFor.some((holder) => holder > row.session);
  const spoken = [
    `Line ${row.line}`,
    `session ${sessions[row.session]}`,
    row.sql,
    row.result.text,
    ...row.nested.map(({ program, sql, result }) => `in ${program}: ${sql} ${result.text}`),
    row.race && 'a race',
    row.inferred && 'inferred',
  ];
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list has the focus and the keys
    <div
      id={`row-${index}`}
      class={`row row-${row.kind} ${sessionClass(row.session)}${pointsRight ? ' points-right' : ''}`}
      style={{ gridRow: index + 1, '--lane': lane }}
      role="option"
      aria-selected={selected}
      aria-label={spoken.filter(Boolean).join(', ')}
      onClick={() => go({ row: index })}
      onDblClick={() => goToLine?.(row.line)}
    >
      <span class="line-number">{numbered && <LineLink line={row.line} unfocusable />}</span>
      {row.waitsFor.map((holder) => (
        <span
          key={holder}
          class={holder > row.session ? 'arrow right' : 'arrow left'}
          style={{ gridColumn: `${Math.min(lane, holder + 2)} / ${Math.max(lane, holder + 2)}` }}
        />
      ))}
      <span class={icon ? `node node-${icon}` : 'node node-plain'}>
        <Icon name={icon} />
      </span>
      <div class="row-text">
        <SessionName names={sessions} session={row.session} />
        <div>
          {row.kind === 'statement' && <code class="sql">{row.sql}</code>}{' '}
          {row.result.text && <span class={`result tone-${row.result.tone}`}>{row.result.text}</span>}{' '}
          {row.race && (
            <span class="tag" title="Statements ran at once here, so a real server may go another way">
              race
            </span>
          )}{' '}
          {row.inferred && (
            <span class="tag" title="The log does not show this statement: it is a guess at one that ran">
              inferred
            </span>
          )}
          {row.nested.length > 0 && (
            <NestedSteps steps={row.nested} moment={moment} go={(to) => go({ row: index, moment: to })} />
          )}
        </div>
      </div>
    </div>
  );
}
