/** A table that would explain a log: its columns from the statements, and its keys from the locks and their dumps. */
import { unique, uniqueBy } from '../../advice/wording/words.js';
import { type DataStatement, quoteName } from '../../sql/index.js';
import { isClustered, type PlanClue } from '../clues.js';
import { decodeRecord } from '../decode.js';
import type { LoggedField, LoggedLock, LoggedTransaction } from '../model.js';
import { type DumpedValue, dumpedValue, familyOf, mayHold, typeFor } from './column-types.js';
import { type Mention, type Mentions, mentionsOf } from './mentions.js';

/** What speaks for a column being a dumped field. A guess needs `enough`, which no weak sign gives alone. */
const SIGN = { sameValue: 4, inIndexName: 3, namedId: 3, searchedFor: 2, changed: 2, nearValue: 2, enough: 2 };
/** Numbers that are handed out in order differ by less than this share. */
const NEAR = 0.05;
const UNIQUE_NAME = /uni|(?:^|_)u[kqx]/i;
const ROW_ID_BYTES = 6;

export interface Witnessed {
  transaction: LoggedTransaction;
  statement: DataStatement | undefined;
  clue: PlanClue | undefined;
}

interface Key {
  name: string;
  columns: Mention[];
  unique: boolean;
}

export class InferredTable {
  readonly mentions: Mentions;
  readonly primary: Mention[];
  readonly references: string[] = [];
  private readonly types = new Map<Mention, string>();
  private readonly locks: LoggedLock[];
  private readonly keys: Key[] = [];

  /** @param contrary Take the other view of whether each logged index is unique. */
  constructor(
    readonly name: string,
    private readonly witnessed: Witnessed[],
    private readonly contrary: boolean,
  ) {
    this.mentions = mentionsOf(
      name,
      witnessed.flatMap(({ statement }) => statement ?? []),
    );
    this.locks = witnessed
      .flatMap(({ transaction: { waitsFor, holds } }) => [...(waitsFor ? [waitsFor] : []), ...holds])
      .filter((lock) => this.isOwn(lock.table) && lock.index !== undefined);
    this.primary = this.primaryKey();
    const secondary = this.locks.filter((lock) => !isClustered(lock));
    for (const { index = '' } of uniqueBy(secondary, ({ index }) => index)) this.keys.push(this.loggedKey(index));
    this.addUnseenKeys();
  }

  get sql(): string {
    const names = (columns: Mention[]): string => columns.map(({ name }) => quoteName(name)).join(', ');
    const parts = [
      ...[...this.mentions.columns.values()].map((column) => this.columnText(column)),
      ...(this.primary.length > 0 ? [`PRIMARY KEY (${names(this.primary)})`] : []),
      ...this.keys.map((key) => `${key.unique ? 'UNIQUE ' : ''}KEY ${quoteName(key.name)} (${names(key.columns)})`),
      ...this.references,
    ];
    return `CREATE TABLE ${quoteName(this.name)} (\n  ${parts.join(',\n  ')}\n);`;
  }

  typeOf(column: Mention): string {
    return this.types.get(column) ?? typeFor(column);
  }

  /** Makes the column a foreign key to that table. */
  refer(column: Mention, parent: InferredTable, key: Mention): void {
    this.types.set(column, parent.typeOf(key));
    this.references.push(
      `FOREIGN KEY (${quoteName(column.name)}) REFERENCES ${quoteName(parent.name)} (${quoteName(key.name)})`,
    );
  }

  private columnText(column: Mention): string {
    const type = this.typeOf(column);
    const isNumber = /int|decimal/.test(type);
    const isGenerated =
      this.primary.length === 1 &&
      this.primary[0] === column &&
      column.literals.every(({ text }) => /^\d+$/.test(text));
    const isGiven = column.inserted && column.literals.length > 0;
    const rest = isGenerated && type.includes('int') && !isGiven ? ' AUTO_INCREMENT' : isNumber ? ' DEFAULT 0' : '';
    return `${quoteName(column.name)} ${type}${rest}`;
  }

  private isOwn(table: string): boolean {
    return table.toLowerCase() === this.name.toLowerCase();
  }

  /** The key fields of the first whole record that is dumped from such an index. */
  private dumpOf(accepts: (lock: LoggedLock) => boolean): LoggedField[] | undefined {
    for (const lock of this.locks.filter(accepts)) {
      for (const record of lock.records) {
        const { key, writer } = decodeRecord(record, lock, () => undefined);
        const isWhole = isClustered(lock) ? writer !== undefined : key.length === (record.fieldCount ?? key.length);
        if (key.length > 0 && isWhole) return key.map(({ logged }) => logged);
      }
    }
    return undefined;
  }

  private primaryKey(): Mention[] {
    const entry = this.dumpOf((lock) => !isClustered(lock));
    const last = entry?.at(-1)?.content;
    const hasRowId = last instanceof Uint8Array && last.length === ROW_ID_BYTES && last[0] === 0;
    if (hasRowId || this.locks.some(({ index }) => index === 'GEN_CLUST_INDEX')) return [];
    const fields = this.dumpOf(isClustered) ?? entry?.slice(-1);
    if (fields) return this.columnsFor(fields, 'PRIMARY');
    const { columns, searches, isClosed } = this.mentions;
    const [first] = columns.values();
    const waitsOnlyThere = this.locks.every(isClustered) && !this.witnessed.some(({ clue }) => clue);
    const searched = waitsOnlyThere && searches[0]?.filter(({ tested }) => tested === 'equal').slice(0, 1);
    const meetsDuplicate = waitsOnlyThere && this.locks.some(({ gapFlag, extent }) => gapFlag || extent === 'record');
    const guess =
      columns.get('id') ?? (searched ? searched[0] : undefined) ?? (isClosed || meetsDuplicate ? first : undefined);
    return [guess ?? this.mentions.column('id')];
  }

  private loggedKey(name: string): Key {
    const own = this.locks.filter(({ index }) => index === name);
    const fields = this.dumpOf(({ index }) => index === name);
    const columns = fields
      ? this.columnsFor(fields.slice(0, Math.max(1, fields.length - Math.max(1, this.primary.length))), name)
      : this.namedColumns(name);
    // Only a duplicate check has an insert wait for a record, or leaves shared gaps where all are inserting.
    const checksKey = this.witnessed.some(
      ({ statement, transaction: { waitsFor } }) =>
        statement?.kind === 'insert' &&
        statement.source.kind === 'values' &&
        waitsFor?.index === name &&
        (waitsFor.extent !== 'insert-intention' || own.some(({ mode }) => mode === 'S')),
    );
    return { name, columns, unique: (UNIQUE_NAME.test(name) || checksKey) !== this.contrary };
  }

  private namedColumns(index: string): Mention[] {
    const all = [...this.mentions.columns.values()].filter((column) => !this.primary.includes(column));
    const named = all
      .filter((column) => placeIn(index, column) >= 0)
      .sort((a, b) => placeIn(index, a) - placeIn(index, b));
    if (named.length > 0) return named;
    const [likeliest] = [...all.filter(({ tested }) => tested), ...all];
    return [likeliest ?? this.mentions.column(index)];
  }

  /** For each field the column that the most speaks for, or else one that no statement names. */
  private columnsFor(fields: LoggedField[], index: string): Mention[] {
    const chosen: Mention[] = [];
    for (const [at, field] of fields.entries()) {
      const value = dumpedValue(field);
      const taken = [...chosen, ...(index === 'PRIMARY' ? [] : this.primary)];
      const free = [...this.mentions.columns.values()].filter(
        (column) => !taken.includes(column) && (!value || mayHold(column, value)),
      );
      const rated = free.map((column) => ({ column, signs: this.signsFor(column, value, index, at) }));
      const [best] = rated.sort((a, b) => b.signs - a.signs);
      const isLoneNumber = index === 'PRIMARY' && fields.length === 1 && value?.family === 'number';
      // Every column of a key is given by an INSERT, but for a number that the server hands out.
      const mustBeNamed = this.mentions.isClosed || (best?.column.inserted && !isLoneNumber);
      const isKnown = best && (best.signs >= (isLoneNumber ? SIGN.namedId : SIGN.enough) || mustBeNamed);
      const column = isKnown ? best.column : this.unnamed(isLoneNumber ? 'id' : `${index.toLowerCase()}_${at + 1}`);
      if (value && !this.types.has(column)) this.types.set(column, value.type);
      chosen.push(column);
    }
    return chosen;
  }

  private unnamed(name: string): Mention {
    return this.mentions.columns.has(name) ? this.unnamed(`${name}_`) : this.mentions.column(name);
  }

  private signsFor(column: Mention, value: DumpedValue | undefined, index: string, at: number): number {
    const texts = column.literals.map(({ text }) => text.toLowerCase());
    const dumped = value?.text.toLowerCase() ?? '';
    const isSame = (text: string): boolean => text === dumped || (dumped.length >= 10 && text.startsWith(dumped));
    const isNear = (text: string): boolean =>
      value?.family === 'number'
        ? Math.abs(Number(text) - Number(dumped)) <= Math.max(NEAR * Number(dumped), 10)
        : text[0] === dumped[0];
    const isPrimary = index === 'PRIMARY';
    // A secondary index in the log accounts for the search, so the primary key need not.
    const isSearched =
      column.tested && (!isPrimary || (this.locks.every(isClustered) && !this.witnessed.some(({ clue }) => clue)));
    const place = placeIn(index, column);
    return (
      (texts.some(isSame) && (!isPrimary || isSearched || column.inserted)
        ? SIGN.sameValue
        : texts.some(isNear) && column.inserted
          ? SIGN.nearValue
          : 0) +
      (place >= 0 && !isPrimary ? SIGN.inIndexName - place / index.length : 0) +
      (isPrimary && /^id$/i.test(column.name) && at === 0 ? SIGN.namedId + SIGN.sameValue : 0) +
      (isSearched ? SIGN.searchedFor : column.assigned && !column.inserted && !isPrimary ? SIGN.changed : 0)
    );
  }

  /** Indexes that the log shows no lock on, but that the statements must have had. */
  private addUnseenKeys(): void {
    const add = (columns: Mention[], isUnique = false): void => {
      const indexable = columns.filter((column) => !/^(?:text|blob)$/.test(this.typeOf(column)));
      const name = `inferred_${this.keys.length + 1}`;
      if (indexable.length > 0) this.keys.push({ name, columns: indexable, unique: isUnique });
    };
    const leads = (column: Mention): boolean =>
      [this.primary, ...this.keys.map(({ columns }) => columns)].some(([first]) => first === column);
    const clues = this.witnessed.map(({ clue }) => clue);
    for (const tested of clues.includes('unindexed-scan') ? [] : this.mentions.searches) {
      const wanted = clues.includes('index-merge') ? 2 : 1;
      const unserved = tested.filter((column) => !leads(column));
      const equalFirst = unique([...unserved.filter((column) => column.tested === 'equal'), ...unserved]);
      for (const column of equalFirst.slice(0, Math.max(0, wanted - tested.filter(leads).length))) add([column]);
    }
    const inserted = [...this.mentions.columns.values()].filter((column) => column.inserted);
    const appends = this.locks.some((lock) => isClustered(lock) && lock.extent === 'insert-intention');
    const isGenerated = !this.primary.some((column) => column.inserted && column.literals.length > 0);
    if (appends && isGenerated && !this.keys.some((key) => key.unique)) {
      const kept = inserted.filter(
        (column) => !column.assigned && !this.primary.includes(column) && familyOf(column) !== 'time',
      );
      add(kept.slice(0, MAX_KEY_PARTS), true);
    }
  }
}

const MAX_KEY_PARTS = 3;

/** Where the column's name stands in the index's, or -1. A short name must be a word of its own there. */
function placeIn(index: string, { name }: Mention): number {
  const [whole, part] = [index.toLowerCase(), name.toLowerCase()];
  if (part.length <= 2) return `_${whole}_`.indexOf(`_${part}_`);
  const stem = part.replace(/_id$/, '').replaceAll('_', '');
  return stem.length > 2 ? whole.replaceAll('_', '').indexOf(stem) : whole.indexOf(part);
}
