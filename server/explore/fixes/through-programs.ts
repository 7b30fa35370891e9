/** Changes for locks that a trigger or routine takes, which the sessions' own statements do not show. */

import type { Edit } from '../../advice/finding.js';
import { executionsOf } from '../../advice/subject.js';
import { groupBy, list, unique, uniqueBy } from '../../advice/wording/words.js';
import { type Lock, type ProgramStep, type RecordLock, SUPREMUM, sqlLiteral } from '../../engine/index.js';
import type { Expression } from '../../sql/ast/index.js';
import { parseStatement, printExpression, quoteName, tokenize } from '../../sql/index.js';
import type { FixSite } from './fix-site.js';
import { searchedRow } from './keyed.js';
import { lockingRead } from './lock-early.js';
import { insertion, type Proposal, replacement } from './proposal.js';

/** An AFTER trigger changes the parent that its row's foreign key has just share-locked. A BEFORE trigger comes first. */
export function triggerFirst(site: FixSite): Proposal[] {
  const members = site.deadlocks.flatMap(({ cycle }) => cycle);
  const steps = members.flatMap(({ waitsFor: { within }, blockedBy }) =>
    within?.type === 'trigger' && blockedBy.reason === 'foreign-key-parent' ? within : [],
  );
  return uniqueBy(steps, ({ definition }) => definition).flatMap(({ name, definition, start }) => {
    const timing = tokenize(definition.slice(0, start), site.subject.setup.dialect.grammar).find(
      ({ keyword }) => keyword === 'AFTER',
    );
    const definitionEdits = timing && inDocument(site, definition, replacement(timing.start, timing.end, 'BEFORE'));
    if (!definitionEdits) return [];
    return {
      title: `Make ${name} a BEFORE trigger, so that it changes the parent first`,
      caveat:
        'It then fires also for a row that IGNORE or an upsert does not insert, and sees no AUTO_INCREMENT value.',
      rewrites: [],
      definitionEdits,
      keepsEffect: true,
    };
  });
}

/** A body changes rows in the order of its arguments. One read of them all, in key order, can go in front. */
export function bodyRowsFirst(site: FixSite): Proposal[] {
  const locks = site.deadlocks.flatMap(({ cycle }) =>
    cycle.flatMap(({ waitsFor, blockedBy }) => [waitsFor, blockedBy]),
  );
  const steps = uniqueBy(
    locks.flatMap(({ within }) => within ?? []),
    ({ definition, start }) => `${start} ${definition}`,
  );
  return [...groupBy(steps, ({ definition }) => definition).values()].flatMap((group) => {
    const searches = group.flatMap((step) => searchedRow(step.statement, site) ?? []);
    const [part, ...more] = searches[0]?.key.parts ?? [];
    const keys = part
      ? unique(searches.flatMap(({ values }) => values.get(part.column) ?? []).map(printExpression))
      : [];
    if (!part || more.length > 0 || keys.length < 2) return [];
    const table = searches[0]?.table.name as string;
    const { type, name, definition, start } = group.reduce((a: ProgramStep, b) => (b.start < a.start ? b : a));
    const read = `DO (SELECT COUNT(*) FROM ${quoteName(table)} WHERE ${quoteName(part.column.name)} IN (${keys.join(', ')}) FOR UPDATE);`;
    const margin = /\n[ \t]*$/.exec(definition.slice(0, start))?.[0] ?? ' ';
    const definitionEdits = inDocument(site, definition, insertion(start, read + margin));
    const title = `In ${type} ${name}, lock the rows of ${table} first, in key order`;
    return definitionEdits ? { title, caveat: 'It adds a statement to the body.', rewrites: [], definitionEdits } : [];
  });
}

/** Each transaction starts by locking, in key order, the rows that its triggers and routines will want. */
export function hiddenRowsFirst(site: FixSite): Proposal[] {
  const wanted = site.deadlocks.flatMap(({ cycle }) => cycle.map(({ waitsFor }) => waitsFor)).filter(isHiddenRowLock);
  const taken = [...site.executions, ...executionsOf(site.subject.trace)].flatMap(({ locks }) =>
    locks.filter(isHiddenRowLock),
  );
  return unique(wanted.map(({ address }) => address.table)).map((table) => {
    const columns = table.clustered.parts.map(({ column }) => column);
    const rewrites = site.transactions.flatMap((transaction) => {
      const own = taken.filter(
        ({ address, execution }) => address.table === table && transaction.includes(site.written(execution)),
      );
      const first = transaction.find((written) => own.some(({ execution }) => site.written(execution) === written));
      const keys = own.map(({ record }) =>
        columns.map(({ type }, at) => literalOf(sqlLiteral(record.key[at] ?? null, type), site)),
      );
      return first
        ? {
            entry: first.entry,
            before: lockingRead(
              first.entry,
              table,
              columns.map(({ name }) => name),
              keys,
            ),
          }
        : [];
    });
    const programs = list(unique(wanted.map(({ within }) => within?.name as string)));
    return {
      title: `Lock the rows of ${table.name} first, in key order`,
      caveat: `It adds a statement, and needs to know at the start which rows ${programs} will change.`,
      rewrites,
    };
  });
}

function isHiddenRowLock(lock: Lock): lock is RecordLock {
  return (
    lock.kind === 'record' &&
    lock.within !== undefined &&
    lock.mode === 'X' &&
    lock.address.index.clustered &&
    lock.record !== SUPREMUM &&
    (lock.extent === 'record' || lock.extent === 'next-key')
  );
}

function literalOf(text: string, { subject }: FixSite): Expression {
  const statement = parseStatement(`DO ${text}`, subject.setup.dialect.grammar);
  return (statement.kind === 'do' && statement.expressions[0]) || { kind: 'literal', type: 'null', text: 'NULL' };
}

/** Undefined if the definition is in another file, or does not stand in this one just as it was run. */
function inDocument({ subject }: FixSite, definition: string, { span, text }: Edit): Edit[] | undefined {
  const entry = subject.transcript.setup.find(({ sql, included }) => sql === definition && !included);
  if (!entry || !subject.text.startsWith(definition, entry.span.start)) return undefined;
  return [replacement(entry.span.start + span.start, entry.span.start + span.end, text)];
}
