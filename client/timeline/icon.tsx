import type { VNode } from 'preact';
import type { Tone } from '../../server/protocol/index.js';

const PATHS = {
  up: 'M4 10l4-4 4 4',
  down: 'M4 6l4 4 4-4',
  left: 'M10 4L6 8l4 4',
  right: 'M6 4l4 4-4 4',
  check: 'M3.5 8.5l3 3 6-7',
  cross: 'M4.5 4.5l7 7M11.5 4.5l-7 7',
  undo: 'M6.5 3.5l-3 3 3 3M3.5 6.5h6a3 3 0 010 6H8',
  hourglass: 'M4.5 2.5h7M4.5 13.5h7M5.5 2.5v2L8 8l-2.5 3.5v2M10.5 2.5v2L8 8l2.5 3.5v2',
  clock: 'M8 4v4.5l3 1.5',
  bolt: 'M9 2L4 9h4l-1 5 5-7H8z',
  play: 'M6 4l6 4-6 4z',
  question: 'M5.5 6a2.5 2.5 0 113.7 2.2C8.4 8.7 8 9 8 10M8 12.5v.2',
};

export type IconName = keyof typeof PATHS;

export const TONE_ICONS: Record<Tone, IconName | undefined> = {
  plain: undefined,
  good: 'check',
  waiting: 'hourglass',
  bad: 'bolt',
  unknown: 'question',
};

export function Icon({ name }: { name: IconName | undefined }): VNode | null {
  if (!name) return null;
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function IconButton(props: { icon: IconName; label: string; disabled?: boolean; press(): void }): VNode {
  // A button that is really disabled would drop the keyboard's focus on reaching the last step.
  return (
    <button
      type="button"
      class="icon-button"
      title={props.label}
      aria-label={props.label}
      aria-disabled={props.disabled}
      onClick={props.press}
    >
      <Icon name={props.icon} />
    </button>
  );
}
