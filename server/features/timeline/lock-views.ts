import {
  explainLock,
  explainLocks,
  isShared,
  type LockExplanation,
  lockName,
  lockPlace,
} from '../../advice/explain/lock.js';
import { isRecordLock } from '../../advice/explain/neighbours.js';
import { sqlOfStep, stepText } from '../../advice/explain/programs.js';
import { placeOfEvent } from '../../advice/explain/steps.js';
import { coversRecord } from '../../advice/explain/stretches.js';
import { isKeyless, keyText } from '../../advice/wording/keys.js';
import { capitalize, count, number, shorten } from '../../advice/wording/words.js';
import type { Lock, Playback, RecordLock } from '../../engine/index.js';
import type { LockView } from '../../protocol/index.js';
import { areTwins, type Batch, firstOf, groupAlike, lastOf, locksOf, sizeOf } from './alike.js';
import type { Story } from './story.js';

const MOST_REASONS = 4;
const LONGEST_TRACED = 100;
const LONGEST_SQL = 160;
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
  ofRun(batches: [Batch, ...Batch[]]): number {
    const [first, size] = [firstOf(batches[0]), sizeOf(batches)];
    if (size === 1) return this.of(first);
    const reasons = groupAlike(batches, (a, b) => areTwins(firstOf(a), firstOf(b)));
    if (reasons.length === 1) return this.ofAlike(this.explain(batches), first, size);
    const answers = reasons.slice(0, MOST_REASONS).map((twins) => {
      const { name, why } = this.explain(twins);
      return { heading: `Line ${firstOf(twins[0]).execution.entry.line}`, text: `${capitalize(name)}. ${why}` };
    });
    const more = reasons.length - answers.length;
    if (more > 0) answers.push({ heading: 'And', text: `${count(more, 'more group')} of locks.` });
    return this.add(first, size, `${count(size, lockName(first))} in ${lockPlace(first)}`, answers);
  }

  /** Thousands of locks are told by their first and last: tracing their stretches in every frame costs too much. */
  private explain(twins: [Batch, ...Batch[]]): LockExplanation {
    const [first, last, size] = [firstOf(twins[0]), lastOf(twins.at(-1) ?? twins[0]), sizeOf(twins)];
    const isLong = size > LONGEST_TRACED && isRecordLock(first) && isRecordLock(last);
    const traced = isLong ? [first, last] : twins.flatMap(locksOf);
    const told = explainLocks(this.story.trace, traced, this.gapsFor(first))[0] as LockExplanation;
    if (!isLong) return told;
    const [from, to] = [first, last].map(({ address, record }) => keyText(address, record));
    const gaps = first.extent === 'next-key' ? ' and the gap before each' : ', but no gap';
    const covers = coversRecord(first) ? count(size, 'record') + gaps : count(size, 'gap');
    return { ...told, name: count(size, lockName(first)), interval: `${from} … ${to}`, covers };
  }

  private ofAlike(
    { name, place, interval, covers, why, stops, released }: LockExplanation,
    first: Lock,
    size = 1,
  ): number {
    return this.add(first, size, `${name} on ${interval ? `${interval} in ` : ''}${place}`, [
      { heading: 'Why', text: why },
      ...(first.within
        ? [
            {
              heading: 'Where',
              text: `In ${stepText(this.story.trace, first.within)}: ${shorten(sqlOfStep(first.within), LONGEST_SQL)}`,
            },
          ]
        : []),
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
