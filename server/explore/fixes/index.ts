import type { Fix } from '../../advice/finding.js';
import { sentences, unique } from '../../advice/wording/words.js';
import type { Trace } from '../../engine/index.js';
import { placeholdersOf } from '../../sql/index.js';
import type { IncludeResolver } from '../../transcript/index.js';
import { Budget } from '../budget.js';
import type { Searchable } from '../subject.js';
import { addIndex, readCommitted } from './fewer-locks.js';
import { FixSite } from './fix-site.js';
import { insertIgnore, upsert } from './insert-first.js';
import { forUpdate, parentFirst, rowsFirst } from './lock-early.js';
import { rowOrder, scanOrder, statementOrder } from './one-order.js';
import type { Proposal, Proposer } from './proposal.js';
import { tryOut } from './trial.js';

/** The most particular first. Each gives at most one fix: the first of its proposals that passes. */
const PROPOSERS: Proposer[] = [
  upsert,
  insertIgnore,
  forUpdate,
  parentFirst,
  addIndex,
  rowOrder,
  scanOrder,
  statementOrder,
  rowsFirst,
  readCommitted,
];

/** All the trials together may spend this many budgets, and each of them one. */
const BUDGETS = 2;
/** How many proposals are tried two at a time, when none is enough alone. */
const PAIRED = 8;

/** The changes that leave no deadlock in any order. Each trace holds one that is to go. */
export function checkedFixes(
  subject: Searchable,
  traces: Trace[],
  { limit, include }: { limit: number; include?: IncludeResolver },
): Fix[] {
  const site = new FixSite(subject, traces);
  let left = limit * BUDGETS;
  const firstToPass = (proposals: Proposal[]): Fix[] => {
    for (const proposal of proposals) {
      if (left <= 0) break;
      const budget = new Budget(Math.min(limit, left));
      const edits = tryOut(subject, proposal, budget, include);
      left -= budget.spent;
      if (edits) return [{ title: proposal.title, edits, caveat: caveatOf(proposal) }];
    }
    return [];
  };
  const kinds = PROPOSERS.map((propose) =>
    propose(site).filter(({ rewrites, setup }) => rewrites.length || setup?.length),
  );
  const fixes = kinds.flatMap(firstToPass);
  return fixes.length > 0 ? fixes : firstToPass(pairsOf(kinds.flat().slice(0, PAIRED)));
}

/** A file with two causes needs two changes at once. */
function pairsOf(proposals: Proposal[]): Proposal[] {
  return proposals.flatMap((first, at) =>
    proposals.slice(at + 1).flatMap((second) => {
      const rewrites = [...first.rewrites, ...second.rewrites];
      if (new Set(rewrites.map(({ entry }) => entry)).size < rewrites.length) return [];
      return {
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
