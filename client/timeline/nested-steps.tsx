import type { VNode } from 'preact';
import type { NestedStep } from '../../server/protocol/index.js';
import { LineLink } from './prose.js';

interface NestedStepsProps {
  steps: NestedStep[];
  /** The instant inside this row that is showing. */
  moment: number | undefined;
  go(moment: number | undefined): void;
}

/** What ran inside a statement's triggers, routines and views. The arrow keys reach the same instants. */
export function NestedSteps({ steps, moment, go }: NestedStepsProps): VNode {
  const later = steps.filter((step) => step.result.text && (step.moment ?? -1) >= (moment ?? Infinity));
  const current = later.toSorted((a, b) => (a.moment ?? 0) - (b.moment ?? 0))[0];
  return (
    <ul class="nested">
      {steps.map((step, index) => (
        // biome-ignore lint/a11y/useKeyWithClickEvents: the list of rows has the focus and the keys
        <li
          key={index}
          class={step === current ? 'current' : undefined}
          style={{ '--depth': step.depth }}
          onClick={(event) => {
            event.stopPropagation();
            if (!(event.target instanceof HTMLButtonElement)) go(step.moment);
          }}
        >
          <span class="program">
            {step.program}
            {step.line !== undefined && ', '}
            {step.line !== undefined && <LineLink line={step.line} text={`line ${step.line}`} unfocusable />}
            {step.runs > 1 && ` ×${step.runs.toLocaleString('en')}`}
          </span>{' '}
          <code class="sql">{step.sql}</code>{' '}
          {step.result.text && <span class={`result tone-${step.result.tone}`}>{step.result.text}</span>}
        </li>
      ))}
    </ul>
  );
}
