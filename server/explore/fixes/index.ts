import { CAUSES } from '../../advice/causes.js';
import { explainDeadlock } from '../../advice/explain/deadlock.js';
import { type Advice, applyEdits, type Fix } from '../../advice/finding.js';
import { deadlocksOf } from '../../advice/subject.js';
import { count, sentences, shorten, unique, uniqueBy } from '../../advice/wording/words.js';
import type { Deadlock, Trace } from '../../engine/index.js';
import { placeholdersOf } from '../../sql/index.js';
import type { IncludeResolver } from '../../transcript/index.js';
import type { SessionStatement } from '../../transcript/model.js';
import { Budget } from '../budget.js';
import type { FoundCycle } from '../cast-search.js';
import { castText } from '../casts.js';
import { isAffordable, UNSETTLED } from '../coverage.js';
import type { Searchable } from '../subject.js';
import { replayWitness } from '../witness.js';
import { batchOrder } from './batch-order.js';
import { addIndex, readCommitted } from './fewer-locks.js';
import { FixSite, type LoggedCode } from './fix-site.js';
import { insertIgnore, upsert } from './insert-first.js';
import { keysFirst } from './keys-first.js';
import { forUpdate, parentFirst, rowsFirst } from './lock-early.js';
import { rowOrder, scanOrder, statementOrder } from './one-order.js';
import { compositeIndex, naturalKey, rightType } from './other-index.js';
import type { Proposal, Rewrite } from './proposal.js';
import { ALL_REFUTED, retryAdvice } from './retry.js';
import { bodyRowsFirst, hiddenRowsFirst, triggerFirst } from './through-programs.js';
import { tryOut } from './trial.js';

/** By the kind of fix, the most particular first. Each gives at most one: the first of its proposals that passes. */
const PROPOSERS: Record<string, (site: FixSite) => Proposal[]> = {
  upsert,
  'insert-ignore': insertIgnore,
  'for-update': forUpdate,
  'parent-first': parentFirst,
  'trigger-first': triggerFirst,
  'right-type': rightType,
  index: addIndex,
  'composite-index': compositeIndex,
  'sort-rows': rowOrder,
  'scan-order': scanOrder,
  order: statementOrder,
  'sort-batch': batchOrder,
  'rows-first': rowsFirst,
  'body-rows-first': bodyRowsFirst,
  'hidden-rows-first': hiddenRowsFirst,
  'read-committed': readCommitted,
  'keys-first': keysFirst,
  'natural-key': naturalKey,
};

/** All the trials together may spend this many budgets, and each of them one. */
const BUDGETS = 2;
/** How many proposals are tried two at a time, when none is enough alone. */
const PAIRED = 8;
const QUOTED_LENGTH = 60;

export interface FixOptions {
  limit: number;
  include?: IncludeResolver;
  copies?: number;
  logged?: LoggedCode;
  /** The deadlock itself needs more copies than the file has, so a change that is safe without them proves nothing. */
  crowded: boolean;
}

export interface Repair {
  /** Each leaves no deadlock in any order, also among copies of the sessions. */
  fixes: Fix[];
  /** Changes that only make it rarer; and with no fix, the retry. */
  advice: Advice[];
  whyNoFix?: string;
}

type Candidate = Proposal & { kind: string };

/** Each trace holds a deadlock that is to go. */
export function repairOf(subject: Searchable, traces: Trace[], options: FixOptions): Repair {
  if (options.limit === 0) return { fixes: [], advice: [] };
  if (!isAffordable(subject.trace, options.limit)) {
    return {
      fixes: [],
      advice: [retryAdvice()],
      whyNoFix: 'The file is too large for a fix to be checked within the budget.',
    };
  }
  const site = new FixSite(subject, traces, options.logged);
  const kinds = Object.entries(PROPOSERS).map(([kind, propose]) =>
    propose(site)
      .filter(
        ({ rewrites, setup, definitionEdits }) =>
          (rewrites.length || setup?.length || definitionEdits) && !rewrites.some(changesInferred),
      )
      .map((proposal) => ({ ...proposal, kind })),
  );
  const trials = new Trials(subject, options);
  for (const candidates of kinds) trials.firstToPass(candidates);
  const hints = [...trials.advice];
  if (trials.fixes.length === 0) trials.firstToPass(pairsOf(kinds.flat().slice(0, PAIRED)));
  const fixes = uniqueBy(trials.fixes, ({ edits }) => applyEdits(subject.text, edits));
  if (fixes.length > 0) return { fixes, advice: hints };
  const rarer = hints.length > 0 ? hints : trials.advice.slice(0, 1);
  const why = trials.undecided === 0 && ALL_REFUTED;
  return { fixes, advice: [retryAdvice(why || undefined), ...rarer], whyNoFix: trials.whyNoFix() };
}

function changesInferred({ entry, edits, removed }: Rewrite): boolean {
  return Boolean(entry.inferred && (edits || removed));
}

class Trials {
  readonly fixes: Fix[] = [];
  readonly advice: Advice[] = [];
  /** Those that were neither cleared nor refuted. */
  undecided = 0;
  private tried = 0;
  private left: number;

  constructor(
    private readonly subject: Searchable,
    private readonly options: FixOptions,
  ) {
    this.left = options.limit * BUDGETS;
  }

  firstToPass(candidates: Candidate[]): void {
    const { subject, options } = this;
    let rarer: Advice | undefined;
    for (const candidate of candidates) {
      const budget = new Budget(Math.min(options.limit, this.left));
      const trial = this.left > 0 ? tryOut(subject, candidate, budget, options) : 'undecided';
      this.left -= budget.spent;
      this.tried++;
      if (trial === 'undecided') this.undecided++;
      if (typeof trial === 'string') continue;
      const { title, kind } = candidate;
      const { edits, fixed, remaining, crowds } = trial;
      const caveat = caveatOf(candidate);
      if (!remaining && crowds === 'unsettled') {
        rarer ??= {
          title,
          edits,
          text: sentences('This ends the deadlock that was found, but may not end them all.', UNSETTLED, caveat),
        };
        continue;
      }
      if (!remaining) {
        const partly = crowds === 'partly' && 'With more copies at once, only some orders were searched.';
        this.fixes.push({ title, kind, edits, caveat: sentences(caveat, partly) });
        return;
      }
      if (!options.crowded) rarer ??= { title, edits, text: sentences(remainingText(fixed, remaining), caveat) };
    }
    if (rarer) this.advice.push(rarer);
  }

  whyNoFix(): string {
    const { tried, undecided } = this;
    if (tried === 0) return 'None of the changes that LockLens knows applies to these statements.';
    if (undecided === tried) return 'The search could not finish checking any of the changes that apply.';
    if (undecided > 0)
      return `Of ${count(tried, 'change')} tried, the search could not finish checking ${undecided}, and none of the rest is a cure.`;
    return tried === 1 ? 'The one change that applies is no cure.' : `None of the ${tried} changes tried is a cure.`;
  }
}

function remainingText(fixed: Searchable, { cast, workload, rules, turns }: FoundCycle): string {
  const trace = replayWitness(fixed, { programs: workload.programs, rules, turns });
  const deadlock = deadlocksOf(trace)[0] as Deadlock;
  const { sql } = deadlock.victim.execution.entry as SessionStatement;
  const { title } = CAUSES[explainDeadlock(trace, deadlock).cause];
  return `This only makes it rarer. When ${castText(cast)} run at once, "${shorten(sql, QUOTED_LENGTH)}" still deadlocks: ${title}.`;
}

/** A file with two causes needs two changes at once. */
function pairsOf(candidates: Candidate[]): Candidate[] {
  return candidates.flatMap((first, at) =>
    candidates.slice(at + 1).flatMap((second) => {
      const rewrites = [...first.rewrites, ...second.rewrites];
      if (first.definitionEdits || second.definitionEdits) return [];
      if (new Set(rewrites.map(({ entry }) => entry)).size < rewrites.length) return [];
      return {
        kind: `${first.kind}+${second.kind}`,
        title: `${first.title}, and ${second.title.charAt(0).toLowerCase()}${second.title.slice(1)}`,
        caveat: unique([first.caveat, second.caveat]).join(' '),
        rewrites,
        setup: [...(first.setup ?? []), ...(second.setup ?? [])],
        keepsEffect: first.keepsEffect || second.keepsEffect,
      };
    }),
  );
}

function caveatOf({ caveat, rewrites }: Proposal): string {
  const texts = rewrites.flatMap(({ entry, before, edits = [], removed }) => [
    before ?? '',
    removed ? entry.sql : '',
    ...edits.map(({ text }) => text),
  ]);
  const movesValues = texts.some((sql) => placeholdersOf(sql).some(({ positional }) => positional));
  return sentences(caveat, movesValues && 'It changes which values the ? placeholders must be given.');
}
