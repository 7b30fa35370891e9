import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Answer, Hunk, Remedy, ViewMessage } from '../../server/protocol/index.js';
import { Icon } from './icon.js';
import { LineLink, Prose } from './prose.js';

interface AnswerProps {
  answer: Answer;
  /** While the user steps through other statements, it shrinks to one line. */
  folded: boolean;
  unfold(): void;
  /** Undefined on an exported page. */
  post: ((message: ViewMessage) => void) | undefined;
}

/** Why the sessions deadlock, and what to change. */
export function AnswerView({ answer, folded, unfold, post }: AnswerProps): VNode {
  const { cause, title, remedies, note, checking } = answer;
  if (folded) {
    return (
      <section class="answer" aria-label="Cause and fixes">
        <button type="button" class="unfold" aria-expanded={false} onClick={unfold}>
          <Icon name="right" />
          <b>Cause:</b> {title} <span class="link">Show what to do</span>
        </button>
      </section>
    );
  }
  return (
    <section class="answer" aria-label="Cause and fixes">
      <p class="cause">
        <b>{answer.certain ? 'Cause' : 'Likely cause'}:</b> <Prose text={cause} />
      </p>
      {answer.doubts.map((doubt) => (
        <p key={doubt} class="muted">
          <Prose text={doubt} />
        </p>
      ))}
      {note && (
        <p class={checking ? 'no-fix muted' : 'no-fix'} role="status">
          <Prose text={note} />
        </p>
      )}
      {post && answer.actions.length > 0 && (
        <p>
          {answer.actions.map(({ title: label, command, shape }) => (
            <button
              key={label}
              type="button"
              class="button small"
              onClick={() => post({ type: 'command', command, shape })}
            >
              {label}
            </button>
          ))}
        </p>
      )}
      <ul class="remedies">
        {remedies.map((remedy, index) => (
          <RemedyItem key={remedy.title} remedy={remedy} preferred={index === 0 && remedy.checked} post={post} />
        ))}
      </ul>
      <details class="background">
        <summary>More about this cause: {title}</summary>
        {answer.background.map((text) => (
          <p key={text}>
            <Prose text={text} />
          </p>
        ))}
        {post && (
          <button type="button" class="link" onClick={() => post({ type: 'manual', section: answer.manual })}>
            Open the manual
          </button>
        )}
      </details>
    </section>
  );
}

interface RemedyProps extends Pick<AnswerProps, 'post'> {
  remedy: Remedy;
  preferred: boolean;
}

const CHECKED = 'Checked: with this change, the search finds no order that deadlocks';

/** The caveat always stands beside the button, so that nothing is applied unread. */
function RemedyItem({ remedy, preferred, post }: RemedyProps): VNode {
  const { title, checked, caveat, change, sample } = remedy;
  const [previewing, setPreviewing] = useState(false);
  const toggle = change ? 'Preview' : sample && 'Show how';
  return (
    <li class={checked ? 'remedy checked' : 'remedy'}>
      <div class="remedy-buttons">
        {toggle && (
          <button
            type="button"
            class="button small secondary"
            aria-label={`${toggle}: ${title}`}
            aria-expanded={previewing}
            onClick={() => setPreviewing(!previewing)}
          >
            {toggle}
          </button>
        )}
        {change && post && (
          <button
            type="button"
            class={preferred ? 'button small' : 'button small secondary'}
            aria-label={`Apply: ${title}`}
            onClick={() => post({ type: 'apply', change })}
          >
            Apply
          </button>
        )}
      </div>
      <p>
        {checked ? (
          <span class="tag tone-good" title={CHECKED}>
            Checked fix
          </span>
        ) : (
          <span class="tag" title="Not shown to end the deadlock">
            Advice
          </span>
        )}{' '}
        <strong>
          <Prose text={title.replace(/\.?$/, '.')} />
        </strong>{' '}
        {caveat && (
          <span class="caveat">
            <Prose text={caveat} />
          </span>
        )}
      </p>
      {previewing && (
        <div class="preview" ref={reveal}>
          {change?.hunks.map((hunk) => (
            <HunkView key={hunk.line} hunk={hunk} />
          ))}
          {sample && <pre>{sample}</pre>}
        </div>
      )}
    </li>
  );
}

function reveal(preview: HTMLElement | null): void {
  preview?.parentElement?.scrollIntoView({ block: 'nearest' });
}

function HunkView({ hunk: { line, removed, added } }: { hunk: Hunk }): VNode {
  return (
    <div class="hunk">
      <LineLink line={line} />
      <div>
        {removed.map((text, index) => (
          <del key={index}>{text}</del>
        ))}
        {added.map((text, index) => (
          <ins key={index}>{text}</ins>
        ))}
      </div>
    </div>
  );
}
