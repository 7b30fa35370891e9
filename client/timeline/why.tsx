import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Frame, LockView } from '../../server/protocol/index.js';
import { Icon, IconButton } from './icon.js';
import { LineLink, Prose } from './prose.js';
import { SessionName, sessionClass } from './sessions.js';
import type { ViewState } from './state.js';

export interface Asking {
  asked: ViewState['asked'];
  ask(asked: ViewState['asked']): void;
}

/** What each part of the details is drawn from. The answer to "why?" opens in the `place` that asked. */
export interface PartProps {
  frame: Frame;
  asking: Asking;
  place: string;
}

function lockClass(lock: LockView): string {
  return `lock ${lock.exclusive ? 'exclusive' : 'shared'} ${lock.state} ${sessionClass(lock.session)}`;
}

interface LockButtonProps extends PartProps {
  lock: number;
  /** Replaces the lock's own label and look with a plain link. */
  text?: string;
}

/** A lock that can be asked "why?". */
export function LockButton({ frame, asking, place, lock, text }: LockButtonProps): VNode | null {
  const view = frame.locks[lock];
  if (!view) return null;
  const open = asking.asked?.lock === lock && asking.asked.place === place;
  const description = `${frame.sessions[view.session]} ${view.state === 'waiting' ? 'waits for' : 'holds'}: ${view.title}. Why?`;
  return (
    <button
      type="button"
      class={text ? 'link' : `${lockClass(view)}${frame.focus === lock ? ' focus' : ''}`}
      title={description}
      aria-label={description}
      aria-expanded={open}
      onClick={() => asking.ask(open ? undefined : { lock, place })}
    >
      {!text && view.state === 'waiting' && <Icon name="hourglass" />}
      {text ?? view.label}
    </button>
  );
}

export function WhyCard({ frame, asking, place }: PartProps): VNode | null {
  const card = useRef<HTMLDivElement>(null);
  const { asked, ask } = asking;
  const lock = asked?.place === place ? frame.locks[asked.lock] : undefined;
  useLayoutEffect(() => {
    if (lock) card.current?.scrollIntoView({ block: 'nearest' });
  }, [lock]);
  if (!lock) return null;
  const { line } = lock;
  return (
    <div ref={card} class={`why ${sessionClass(lock.session)}`} role="status">
      <header>
        <SessionName names={frame.sessions} session={lock.session} />
        <strong>{lock.title}</strong>
        {line !== undefined && <LineLink line={line} text={`line ${line}`} />}
        <IconButton icon="cross" label="Close (Escape)" press={() => ask(undefined)} />
      </header>
      <dl>
        {lock.answers.map(({ heading, text }) => (
          <div key={heading}>
            <dt>
              <Prose text={heading} />
            </dt>
            <dd>
              <Prose text={text} />
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}
