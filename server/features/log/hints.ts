import type { InlayHint, Range } from 'vscode-languageserver';
import { shorten } from '../../advice/wording/words.js';
import { type DecodedField, decodeRecord, type Tables } from '../../deadlock-log/decode.js';
import type { Explanation } from '../../deadlock-log/explain.js';
import { lockName } from '../../deadlock-log/lock-words.js';
import type { LoggedLock } from '../../deadlock-log/model.js';
import { locksOf, sessionOf } from '../../deadlock-log/relations.js';
import { LINE_BUDGET } from '../hints.js';
import { visible } from '../visible.js';
import type { LogDocument } from './log-document.js';

interface Hint {
  offset: number;
  label: string;
}

/** Each dumped field's value, each lock's name, and whom each transaction waits for. */
export function logHints(log: LogDocument, range: Range): InlayHint[] {
  const { document } = log;
  const [start, end] = [document.offsetAt(range.start), document.offsetAt(range.end)];
  return log
    .within({ start, end })
    .flatMap((deadlock) => hintsOf(log.explanationOf(deadlock)))
    .filter(({ offset }) => offset >= start && offset <= end)
    .sort((a, b) => a.offset - b.offset)
    .map(({ offset, label }) => ({
      position: document.positionAt(offset),
      label: shorten(visible(label), LINE_BUDGET),
      paddingLeft: true,
    }));
}

function hintsOf({ deadlock, waits, tables }: Explanation): Hint[] {
  const waiting = waits.flatMap(({ wait: { waiter, blocker } }) => {
    const fate = waiter.number === deadlock.victim?.number ? '; the victim' : '';
    return blocker
      ? [{ offset: waiter.span.end, label: `${sessionOf(waiter)} waits for ${sessionOf(blocker)}${fate}` }]
      : [];
  });
  return [...waiting, ...locksOf(deadlock).flatMap((lock) => lockHints(lock, tables, deadlock.transactions))];
}

function lockHints(lock: LoggedLock, tables: Tables, transactions: Explanation['deadlock']['transactions']): Hint[] {
  const records = lock.records.flatMap((record): Hint[] => {
    const state = record.supremum ? 'the end of the index' : record.deleteMarked ? 'delete-marked' : undefined;
    const fields = decodeRecord(record, lock, tables).fields.flatMap((field) => {
      const writer = field.name === 'DB_TRX_ID' ? transactions.find(({ id }) => id === field.text) : undefined;
      const label = writer ? `last written by ${sessionOf(writer)}` : fieldLabel(field);
      return label === undefined ? [] : [{ offset: field.logged.span.end, label }];
    });
    return state ? [{ offset: record.span.end, label: state }, ...fields] : fields;
  });
  return [{ offset: lock.span.end, label: lockName(lock) }, ...records];
}

function fieldLabel({ name, text, guessed }: DecodedField): string | undefined {
  if (name === 'DB_ROLL_PTR') return undefined;
  if (name === 'DB_TRX_ID') return `last written by transaction ${text}`;
  return guessed || name === undefined ? `${guessed ? 'guess: ' : ''}${text}` : `${name} = ${text}`;
}
