import type { VNode } from 'preact';
import type { Frame } from '../../server/protocol/index.js';

const MEANINGS: Record<string, string> = {
  'X record': 'an exclusive lock on one record: nobody else can lock or change it',
  'S record': 'a shared lock on one record: others can share it, but not change it',
  'X gap': 'an exclusive lock on the space between two records: it stops only inserts, so several sessions can hold it',
  'S gap': 'a shared lock on the space between two records: it stops only inserts',
  'X next-key': 'an exclusive lock on a record and on the gap before it',
  'S next-key': 'a shared lock on a record and on the gap before it',
  'X implicit': 'the exclusive lock that a session has on a record because it wrote it',
};

/** Of the labels that need explaining, those that these locks bear. A label may end in a count. */
export function termsOf({ locks }: Frame, shown: (number | undefined)[]): string[] {
  const labels = shown.map((lock) => locks[lock ?? -1]?.label ?? '');
  return Object.keys(MEANINGS).filter((term) => labels.some((label) => label.startsWith(term)));
}

/** Stands under the first part of the view that uses each term. */
export function Terms({ terms }: { terms: string[] }): VNode | null {
  if (terms.length === 0) return null;
  return (
    <p class="terms">
      {terms.map((term) => (
        <span key={term}>
          <dfn>{term}</dfn> is {MEANINGS[term]}.{' '}
        </span>
      ))}
    </p>
  );
}
