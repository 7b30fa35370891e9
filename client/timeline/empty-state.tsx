import type { VNode } from 'preact';
import type { TimelineCommand } from '../../server/protocol/index.js';

const SAMPLE = `CREATE TABLE t (id int PRIMARY KEY);
-- @session A
BEGIN;
SELECT * FROM t WHERE id = 1 FOR UPDATE;
-- @session B
INSERT INTO t VALUES (1);`;

export function EmptyState({ message, run }: { message: string; run(command: TimelineCommand): void }): VNode {
  return (
    <main class="empty">
      <div>
        <h1>No timeline yet</h1>
        <p>{message}</p>
        <button type="button" class="button" onClick={() => run('openExample')}>
          Open an Example
        </button>
        <button type="button" class="button secondary" onClick={() => run('newTranscript')}>
          New Transcript
        </button>
      </div>
      <figure>
        <figcaption>A transcript: tables first, then what each session runs</figcaption>
        <pre>{SAMPLE}</pre>
      </figure>
    </main>
  );
}
