import {
  explainLock,
  explainLocks,
  isShared,
  type LockExplanation,
  lockName,
  lockPlace,
} from '../../advice/explain/lock.js';
import { isRecordLock } from '../../advice/explain/neighbours.js';
import { placeOfEvent } from '../../advice/explain/steps.js';
import { coversRecord } from '../../advice/explain/stretches.js';
import { isKeyless, keyText } from '../../advice/wording/keys.js';
import { capitalize, count, number, shorten } from '../../advice/wording/words.js';
import type { Lock, Playback, RecordLock } from '../../engine/index.js';
import type { LockView } from '../../protocol/index.js';
import type { Story } from './story.js';

const MOST_REASONS = 4;
const LONGEST_KEY = 24;

/** Gathers the words for those locks that a frame shows, and for no others. */
export class LockViews {
  readonly views: LockView[] = [];
  private readonly known = new Map<Lock, number>();

  /** The story's playback stands after `events` events. */
  constructor(
    private readonly story: Story,
    private readonly events: number,
  ) {}

  of(lock: Lock): number {
    const view = this.known.get(lock) ?? this.ofAlike(explainLock(this.story.trace, lock, this.gapsFor(lock)), lock);
    this.known.set(lock, view);
    return view;
  }

  /** One view for locks that look the same, whatever took them. */
  ofRun(locks: [Lock, ...Lock[]]): number {
    const [first] = locks;
    if (locks.length === 1) return this.of(first);
    const explanations = explainLocks(this.story.trace, locks, this.gapsFor(first));
    const [only] = explanations;
    if (only && explanations.length === 1) return this.ofAlike(only, first);
    const answers = explanations.slice(0, MOST_REASONS).map(({ locks: [lock], name, why }) => ({
      heading: `Line ${lock?.execution.entry.line}`,
      text: `${capitalize(name)}. ${why}`,
    }));
    const more = explanations.length - answers.length;
    if (more > 0) answers.push({ heading: 'And', text: `${count(more, 'more group')} of locks.` });
    return this.add(first, locks.length, `${count(locks.length, lockName(first))} in ${lockPlace(first)}`, answers);
  }

  private ofAlike(
    { locks, name, place, interval, covers, why, stops, released }: LockExplanation,
    first: Lock,
  ): number {
    return this.add(first, locks.length, `${name} on ${interval ? `${interval} in ` : ''}${place}`, [
      { heading: 'Why', text: why },
      { heading: 'Covers', text: `${capitalize(covers)}.` },
      { heading: 'Stops', text: stops },
      { heading: 'Ends', text: released },
    ]);
  }

  private add(lock: Lock, amount: number, title: string, answers: LockView['answers']): number {
    const { sessions, chapters, playback } = this.story;
    const last = lock.endedAt === undefined ? undefined : placeOfEvent(chapters, lock.endedAt);
    this.views.push({
      session: sessions.indexOf(lock.session),
      exclusive: !isShared(lock),
      state: playback.isWaiting(lock) ? 'waiting' : lock.kind === 'implicit' ? 'implicit' : 'granted',
      label: amount > 1 ? `${labelOf(lock)} ×${number(amount)}` : labelOf(lock),
      title,
      answers,
      line: lock.execution.entry.line,
      life: { from: placeOfEvent(chapters, lock.requestedAt), to: last },
    });
    return this.views.length - 1;
  }

  /** A lock that stands is told with its gap as it is now, and one that has ended as it was taken. */
  private gapsFor({ endedAt }: Lock): Playback | undefined {
    return endedAt === undefined || endedAt >= this.events ? this.story.playback : undefined;
  }
}

function labelOf(lock: Lock): string {
  if (!isRecordLock(lock)) return `${lock.mode} ${lock.kind}`;
  if (lock.kind === 'implicit') return 'X implicit';
  if (lock.extent === 'insert-intention') return `insert ${insertedKey(lock)}`;
  return `${lock.mode} ${coversRecord(lock) ? lock.extent : 'gap'}`;
}

/** The key that an insert intention is for, if the user would know it. */
function insertedKey({ inserting, address }: RecordLock): string {
  return inserting && !isKeyless(address) ? shorten(keyText(address, { key: inserting }), LONGEST_KEY) : 'a row';
}
