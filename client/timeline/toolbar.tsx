import type { ComponentChildren, VNode } from 'preact';
import type { Timeline, Verdict } from '../../server/protocol/index.js';
import { Icon, IconButton, TONE_ICONS } from './icon.js';
import type { Move } from './navigation.js';
import { LineLink } from './prose.js';

export function Toolbar(props: { verdict: Verdict; source: string; children: ComponentChildren }): VNode {
  return (
    <header class="toolbar">
      <h1 class={`verdict tone-${props.verdict.tone}`}>
        <Icon name={TONE_ICONS[props.verdict.tone]} />
        {props.verdict.text}
      </h1>
      <span class="source" title={props.source}>
        {props.source}
      </span>
      {props.children}
    </header>
  );
}

export function Picker(props: {
  label: string;
  options: string[];
  chosen: number;
  choose(option: number): void;
}): VNode {
  return (
    <label class="picker">
      {props.label}
      <select value={props.chosen} onChange={(event) => props.choose(event.currentTarget.selectedIndex)}>
        {props.options.map((option, index) => (
          <option key={index} value={index}>
            {option}
          </option>
        ))}
      </select>
    </label>
  );
}

/** Switches between the written order and each one that deadlocks. */
export function OrderPicker(props: { timeline: Timeline; choose(witness: number | undefined): void }): VNode | null {
  const { witnesses, witness } = props.timeline;
  if (witnesses.length === 0) return null;
  return (
    <>
      <Picker
        label="Order"
        options={['As written', ...witnesses]}
        chosen={(witness ?? -1) + 1}
        choose={(option) => props.choose(option > 0 ? option - 1 : undefined)}
      />
      {witness === undefined && (
        <button type="button" class="link" onClick={() => props.choose(0)}>
          Show the deadlock
        </button>
      )}
    </>
  );
}

interface StepperProps {
  line: number;
  move(how: Move): void;
  canMove(how: Move): boolean;
}

export function Stepper({ line, move, canMove }: StepperProps): VNode {
  return (
    <nav class="stepper" aria-label="Steps">
      <span class="counter">
        <LineLink line={line} text={`Line ${line}`} unfocusable />
      </span>
      <IconButton icon="up" label="Back (↑)" disabled={!canMove('previous-row')} press={() => move('previous-row')} />
      <IconButton icon="down" label="Forward (↓)" disabled={!canMove('next-row')} press={() => move('next-row')} />
    </nav>
  );
}
