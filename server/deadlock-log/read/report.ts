import type { Span } from '../../transcript/model.js';
import type { LogFormat, LoggedDeadlock, LoggedLock, LoggedTransaction } from '../model.js';
import { standsInWay } from '../relations.js';
import type { Landmark } from './landmarks.js';
import { addField, addRecord, lockOf, optionalNumber } from './locks.js';
import type { Paste } from './paste.js';

const TIME = /(?:\b(\d{4})-(\d\d)-(\d\d)[T ]|\b(\d\d)(\d\d)(\d\d) ) ?(\d{1,2}):(\d\d:\d\d)/g;
/** The sizes of an idle transaction's lock heap, which differ between releases. */
const HEAP_SIZE_FORMATS: Record<string, LogFormat> = { 360: '5.6', 376: '5.6', 1184: '5.6', 1248: '5.6', 1128: '8.0' };

/** One deadlock's report, as it is read. */
export class Report {
  readonly transactions: LoggedTransaction[] = [];
  /** Some heading was seen. From 8.0, the error log leaves them all out at its default verbosity. */
  headed = false;
  private current: LoggedTransaction | undefined;
  private section: 'holds' | 'waits' | 'conflicts' | undefined;
  private lock: LoggedLock | undefined;
  /** The last line of a transaction's header, which the statement follows. */
  private header: Landmark | undefined;
  /** MariaDB lists the locks in a waiter's way under the waiter, before their owners have appeared. */
  private readonly conflicting: { lock: LoggedLock; waiter: LoggedTransaction }[] = [];
  private readonly clues = new Set<LogFormat>();
  private victim: LoggedDeadlock['victim'];
  private searchTooDeep = false;
  private readonly span: Span;

  /** @param after Where the report before this one ended. */
  constructor(
    private readonly paste: Paste,
    start: number,
    private readonly after: number,
  ) {
    this.span = { start, end: start };
  }

  /** Whether the landmark belongs to another deadlock than this one. */
  isEndedBy({ kind, parts }: Landmark): boolean {
    if (kind === 'otherSection' || this.victim) return true;
    if (kind === 'report' || kind === 'tooDeep') return this.transactions.length > 0;
    if (kind === 'heading' && parts.number === undefined)
      return this.transactions.length > 0 && (this.searchTooDeep || this.cycleIsClosed());
    if (kind === 'heading') return this.transactions.some(({ number }) => number >= Number(parts.number));
    if (kind !== 'transaction' || !this.current || this.awaitsTransactionLine()) return false;
    return !this.current.waitsFor ? !this.headed : this.cycleIsClosed();
  }

  add(landmark: Landmark): void {
    this.readStatement(landmark.span.start);
    this.span.end = landmark.span.end;
    const { kind, parts, span } = landmark;
    if (kind === 'tooDeep') this.searchTooDeep = true;
    else if (kind === 'victim') this.victim = { number: this.numberIn(parts), span };
    else if (kind === 'holds' || kind === 'waits' || kind === 'conflicts') this.openSection(kind, landmark);
    else if (kind === 'recordLocks' || kind === 'tableLock') this.addLock(landmark);
    else if (kind === 'record' && this.lock) addRecord(this.lock, landmark);
    else if (kind === 'field' && this.lock) addField(this.lock, landmark);
    else if (['heading', 'transaction', 'tables', 'counts', 'thread'].includes(kind)) this.addHeaderLine(landmark);
    if (['report', 'heading', 'holds', 'waits', 'victim'].includes(kind)) this.headed = true;
  }

  /** Undefined if it turned out to be no deadlock, such as the transaction of a foreign-key error. */
  finish(end: number): Omit<LoggedDeadlock, 'line'> | undefined {
    this.readStatement(end);
    const { transactions, searchTooDeep, span } = this;
    const [first] = transactions;
    const named = this.victim?.number === 0 ? undefined : this.victim;
    // Such a report announces that the transaction which follows is rolled back.
    const victim = searchTooDeep && first ? { number: first.number, span: first.span } : named;
    if (!first || !(this.headed || (first.waitsFor && (transactions.length > 1 || first.holds.length > 0)))) return;
    this.handOutConflictingLocks();
    const format = (['mariadb', '8.0', '5.6'] as const).find((clue) => this.clues.has(clue)) ?? '5.7';
    return { format, time: this.timeBefore(first.span.start), transactions, victim, searchTooDeep, span };
  }

  /** A layout that does not number its transactions names the victim by its id. 0 is nobody. */
  private numberIn({ number, id }: Landmark['parts']): number {
    return optionalNumber(number) ?? this.transactions.find((known) => known.id === id)?.number ?? 0;
  }

  private awaitsTransactionLine(): boolean {
    return this.current?.id === undefined && this.section === undefined && !this.current?.waitsFor;
  }

  private cycleIsClosed(): boolean {
    const wanted = this.current?.waitsFor;
    const held = this.transactions[0]?.holds ?? [];
    return this.transactions.length > 1 && !!wanted && held.some((lock) => standsInWay(lock, wanted));
  }

  private begin(span: Span, number = (this.transactions.at(-1)?.number ?? 0) + 1): LoggedTransaction {
    this.current = { number, sql: '', holds: [], span };
    this.transactions.push(this.current);
    this.section = undefined;
    this.lock = undefined;
    return this.current;
  }

  private addHeaderLine(landmark: Landmark): void {
    const { kind, parts, span } = landmark;
    const begins = kind === 'heading' || (kind === 'transaction' && !this.awaitsTransactionLine());
    const transaction = !begins && this.current ? this.current : this.begin(span, optionalNumber(parts.number));
    if (transaction.waitsFor) return;
    this.header = landmark;
    if (kind === 'transaction') {
      transaction.id = parts.id;
      transaction.activeSeconds = optionalNumber(parts.seconds);
    } else if (kind === 'tables') {
      transaction.tablesInUse = optionalNumber(parts.used);
    } else if (kind === 'counts') {
      transaction.lockStructures = optionalNumber(parts.structures);
      transaction.rowLocks = optionalNumber(parts.rows);
      // The server leaves the undo count out when it is 0.
      transaction.undoEntries = optionalNumber(parts.undo) ?? (parts.rows === undefined ? undefined : 0);
      this.noteClue(parts.waiting && transaction.number > 1 ? '8.0' : HEAP_SIZE_FORMATS[parts.heap ?? '']);
    } else if (kind === 'thread') {
      this.noteClue(parts.product === 'MariaDB' ? 'mariadb' : parts.handle?.startsWith('0x') ? '5.6' : undefined);
    }
  }

  private noteClue(format: LogFormat | undefined): void {
    if (format) this.clues.add(format);
  }

  private readStatement(next: number): void {
    const { header, current } = this;
    this.header = undefined;
    if (!header || !current) return;
    const statement = this.paste.statementAfter(header.span, next, header.kind === 'thread');
    if (!statement) return;
    current.sql = statement.sql;
    current.sqlSpan = statement.span;
    this.span.end = Math.max(this.span.end, statement.span.end);
  }

  private openSection(section: 'holds' | 'waits' | 'conflicts', { parts, span }: Landmark): void {
    const number = optionalNumber(parts.number);
    if (number !== undefined) this.current = this.transactions.find((known) => known.number === number);
    if (!this.current) this.begin(span, number);
    this.section = section;
    this.lock = undefined;
    if (section === 'conflicts') this.noteClue('mariadb');
  }

  private addLock(landmark: Landmark): void {
    const transaction = this.current;
    if (!transaction) return;
    const lock = lockOf(landmark);
    this.lock = lock;
    if (this.section === 'conflicts') {
      this.conflicting.push({ lock, waiter: transaction });
    } else if (this.section === 'waits' || (!this.section && lock.waiting)) {
      // With no headings, a transaction whose waiting lock is what blocks another lists that lock twice.
      if (transaction.waitsFor && this.section) return;
      if (transaction.waitsFor) transaction.holds.push(transaction.waitsFor);
      transaction.waitsFor = Object.assign(lock, { waiting: true });
    } else {
      transaction.holds.push(lock);
    }
    if (transaction.number === 1 && transaction.holds.length > 0) this.noteClue('8.0');
  }

  private handOutConflictingLocks(): void {
    const { transactions } = this;
    for (const { lock, waiter } of this.conflicting) {
      // A transaction that has only read has no id yet: it is headed by its address, and its locks say 0.
      const owner = transactions.find(
        ({ id }) => id !== undefined && (id.startsWith('(') ? '0' : id) === lock.transactionId,
      );
      if (owner && owner !== waiter) owner.holds.push(lock);
      // The log stops before the other transaction, of which this lock is then all that is known.
      if (!owner && transactions.length === 1)
        Object.assign(this.begin(lock.span), { id: lock.transactionId, holds: [lock] });
    }
  }

  private timeBefore(offset: number): string | undefined {
    const before = this.paste.text.slice(Math.max(this.after, offset - 300), offset);
    const match = [...before.matchAll(TIME)].at(-1);
    if (!match) return undefined;
    const date = match[1] ? match.slice(1, 4).join('-') : `20${match.slice(4, 7).join('-')}`;
    return `${date} ${match[7]?.padStart(2, '0')}:${match[8]}`;
  }
}
