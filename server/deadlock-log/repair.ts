/** The changes that end a logged deadlock, whichever of its stories is the true one. */
import type { Advice, Edit, Fix } from '../advice/finding.js';
import { sentences } from '../advice/wording/words.js';
import { Analyzer } from '../analysis/index.js';
import { hasTestedRemedy, type Repair, repair, retryAdvice } from '../explore/index.js';
import { blanked, laterRowsIn, ROWS_KEPT, thirdSessionIn } from './abridge.js';
import type { LogStory } from './stories/index.js';
import type { LogVerdict } from './verdict.js';

/** In the explorer's steps, for each story. A reproduction is small, and somebody is waiting for the answer. */
const BUDGET = 40_000;

export interface LogRepair {
  /** Edits to the first story's transcript. None rewrites an inferred statement. */
  fixes: Fix[];
  advice: Advice[];
}

/** It pauses after each story. */
export function* repairOf({ stories, basis, remedy }: LogVerdict): Generator<void, LogRepair> {
  const [first, ...others] = basis === 'story' ? stories : [];
  if (!first) return { fixes: [], advice: [...untested(remedy), retryAdvice()] };
  const own = repairIn(first);
  let { fixes } = own;
  const partial: Advice[] = [];
  for (const [at, story] of others.entries()) {
    if (fixes.length === 0) break;
    yield;
    const kinds = repairIn(story).fixes.map(({ kind }) => kind);
    const text = `It ends the deadlock in story 1, but was not found to in story ${at + 2}.`;
    partial.push(...fixes.filter(({ kind }) => !kinds.includes(kind)).map(({ title }) => ({ title, text })));
    fixes = fixes.filter(({ kind }) => kinds.includes(kind));
  }
  const rarer = own.advice.filter(({ sample }) => !sample);
  if (fixes.length > 0) return { fixes, advice: [...partial, ...rarer] };
  const retry = own.advice.find(({ sample }) => sample);
  // Stock advice for a statement that we only inferred cannot be tested, but the user can try it on the real one.
  const isRefuted = retry !== undefined && hasTestedRemedy(own, first.cause) && first.kind !== 'earlier-statements';
  const unseen = isRefuted || partial.length > 0 ? [] : untested(remedy);
  return { fixes, advice: [...unseen, ...partial, isRefuted ? retry : retryAdvice(), ...rarer] };
}

/** On the least of the transcript that still has its deadlock. */
function repairIn({ text, cause, kind }: LogStory): Repair {
  const analyzer = new Analyzer();
  // Where the order of the rows is the cause, every one of them matters.
  const rows = cause === 'opposite-order' ? [] : laterRowsIn(text);
  const device = kind === 'race' ? thirdSessionIn(text) : [];
  for (const cut of [[...rows, ...device], rows].filter(({ length }) => length > 0)) {
    const abridged = analyzer.analyze(blanked(text, cut));
    if (!abridged.findings.some((finding) => finding.cause === cause)) continue;
    const { fixes, ...rest } = repair(abridged, { budget: BUDGET });
    const isAffected = ({ span }: Edit): boolean =>
      cut.some(({ start, end }) => span.start <= end && span.end >= start);
    const note = rows.length > 0 && `It was checked on the first ${ROWS_KEPT} rows of each INSERT.`;
    const whole = fixes.filter(({ edits }) => !edits.some(isAffected));
    return { ...rest, fixes: whole.map((fix) => ({ ...fix, caveat: sentences(fix.caveat, note) })) };
  }
  return repair(analyzer.analyze(text), { budget: BUDGET });
}

function untested(remedy: string | undefined): Advice[] {
  return remedy === undefined || remedy.startsWith('Only a retry')
    ? []
    : [{ title: 'What usually helps', text: remedy }];
}
