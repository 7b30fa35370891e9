import type { VNode } from 'preact';

const COLOURS = 8;

/** The class that sets `--session` to this session's colour. */
export function sessionClass(session: number): string {
  return `session-${(session % COLOURS) + 1}`;
}

export function SessionName({ names, session }: { names: string[]; session: number }): VNode {
  return (
    <span class={`session-name ${sessionClass(session)}`} title={`Session ${names[session]}`}>
      {names[session]}
    </span>
  );
}
