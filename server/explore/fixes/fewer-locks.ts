/** What is not locked cannot be waited for. */

import { createIndex, INDEX_CAVEAT } from '../../advice/findings/new-index.js';
import { groupBy, list, unique } from '../../advice/wording/words.js';
import type { Token } from '../../sql/index.js';
import type { FixSite } from './fix-site.js';
import { inStyleOf, type Proposal, type Rewrite, replacement } from './proposal.js';

export function readCommitted(site: FixSite): Proposal[] {
  const firsts = site.executions.flatMap(({ transaction }) =>
    transaction?.isolation === 'REPEATABLE READ' || transaction?.isolation === 'SERIALIZABLE'
      ? site.written(transaction.first)
      : [],
  );
  const rewrites = unique(firsts).map(({ entry, previous }): Rewrite => {
    const { statement } = previous ?? {};
    const setsLevel = statement?.kind === 'set-transaction' && statement.scope !== 'global' && statement.isolation;
    if (!previous || !setsLevel || statement.readOnly !== undefined) {
      return { entry, before: inStyleOf(entry, 'SET TRANSACTION ISOLATION LEVEL READ COMMITTED') };
    }
    const tokens = site.outerTokens(previous.entry);
    const level = tokens[tokens.findIndex(({ keyword }) => keyword === 'LEVEL') + 1] as Token;
    const edit = replacement(level.start, (tokens.at(-1) as Token).end, inStyleOf(previous.entry, 'READ COMMITTED'));
    return { entry: previous.entry, edits: [edit] };
  });
  const caveat =
    'It lets phantoms in: a row that was missing can appear, so be ready for a duplicate-key error, and a repeated read can give another answer. It needs row-based binary logging.';
  return [{ title: 'Use READ COMMITTED', caveat, rewrites }];
}

export function addIndex(site: FixSite): Proposal[] {
  const lacking = site.executions
    .filter(({ locks }) => locks.some(({ kind }) => kind === 'record'))
    .flatMap(({ plans }) => plans.filter(({ lacksIndex, wantedColumns }) => lacksIndex && wantedColumns.length > 0));
  const wanted = [...groupBy(lacking, ({ table, wantedColumns }) => `${table.name} (${wantedColumns.join(', ')})`)];
  const setup = wanted.map(([, [plan]]) => createIndex(plan));
  const title = `Add ${wanted.length > 1 ? 'indexes' : 'an index'} on ${list(wanted, ([name]) => name)}`;
  return [{ title, caveat: INDEX_CAVEAT, rewrites: [], setup }];
}
