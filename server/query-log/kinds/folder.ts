import { groupBy, unique } from '../../advice/wording/words.js';
import { ISOLATION, isolationOf } from '../../engine/index.js';
import { type IsolationLevel, tablesOf } from '../../sql/index.js';
import type { LoggedStatement, LoggedTransaction } from '../model.js';
import { Schema, type SchemaSource } from '../schema.js';
import { compareKeys, plainOf } from './literals.js';
import { foldLoops } from './loops.js';
import { type Shape, Shapes } from './shape.js';

/** The runs of one piece of code: the same shapes in the same order, however often its loops went round. */
export interface Kind {
  name: string;
  /** It outlives values and line numbers. */
  signature: string;
  count: number;
  line: number;
  isolation: IsolationLevel;
  /** A few runs, with their loops cut short. */
  samples: LoggedTransaction[];
  /** The keys, by `keyName`, that did not have one value in every run. */
  varied: string[];
  /** The keys that some loop took out of ascending order. */
  unsorted: string[];
}

/** All that a scan needs of a log, as plain data whose size does not grow with the log's. */
export interface FoldedLog {
  schema: SchemaSource;
  kinds: Kind[];
  /** Transactions of further kinds, once there were too many. */
  dropped: number;
}

const MOST_KINDS = 5000;
/** Runs that show nothing new are kept up to the first number, and others up to the second. */
const SAMPLES = { plain: 3, telling: 6 };
const SAVEPOINTS = new Set(['savepoint', 'release-savepoint', 'rollback-to-savepoint']);
const NAMED_STEPS = 4;

export function keyName({ text }: Shape, column: string): string {
  return `${column} in ${text}`;
}

/** A shape with what is asked of it on every line. */
interface Known {
  id: number;
  keys: { slot: number; name: string; domain: string; inLoop: boolean }[];
}

interface Tally extends Omit<Kind, 'varied' | 'unsorted'> {
  first: Map<string, string>;
  varied: Set<string>;
  unsorted: Set<string>;
  longest: number;
}

/** Takes a log's transactions one by one, and keeps what tells their kinds apart. */
export class KindFolder {
  private readonly schema: Schema;
  private readonly shapes: Shapes;
  private readonly known = new WeakMap<Shape, Known>();
  private readonly ids = new Map<string, number>();
  private readonly tallies = new Map<string, Tally>();
  private dropped = 0;

  constructor(source: SchemaSource) {
    this.schema = new Schema(source);
    this.shapes = new Shapes(this.schema);
  }

  add(transaction: LoggedTransaction): void {
    const all = transaction.statements.map((logged) => ({ logged, ...this.shapes.read(logged.sql) }));
    const steps = all.filter(({ shape }) => !SAVEPOINTS.has(shape.statement.kind));
    if (steps.length === 0) return;
    const { once, kept } = foldLoops(steps.map(({ shape }) => this.know(shape).id));
    const isolation = transaction.isolation ?? isolationOf(this.schema.setup.globals.get(ISOLATION) as string);
    const key = `${isolation} ${transaction.autocommit} ${once.map((at) => this.know(steps[at]?.shape as Shape).id)}`;
    let tally = this.tallies.get(key);
    if (!tally) {
      if (this.tallies.size >= MOST_KINDS) return void this.dropped++;
      const shapes = once.map((at) => steps[at]?.shape as Shape);
      tally = newTally(shapes, isolation, transaction.autocommit, steps[0]?.logged as LoggedStatement);
      this.tallies.set(key, tally);
    }
    tally.count++;
    const isTelling = this.noteKeys(tally, steps) || kept.length > tally.longest;
    if (tally.samples.length >= (isTelling ? SAMPLES.telling : SAMPLES.plain)) return;
    tally.longest = Math.max(tally.longest, kept.length);
    const wanted = new Set(kept.map((at) => steps[at]));
    const undoes = all.some(({ shape }) => shape.statement.kind === 'rollback-to-savepoint');
    const statements = all.filter((step) => wanted.has(step) || (undoes && SAVEPOINTS.has(step.shape.statement.kind)));
    // A slice of a string would keep the whole chunk of the log that it was cut from.
    tally.samples.push(structuredClone({ ...transaction, statements: statements.map(({ logged }) => logged) }));
  }

  finish(): FoldedLog {
    const tallies = [...this.tallies.values()].sort((a, b) => a.line - b.line);
    const namesakes = groupBy(tallies, ({ name }) => name);
    const kinds = tallies.map((tally): Kind => {
      const { name, signature, count, line, isolation, samples, varied, unsorted } = tally;
      const place = namesakes.get(name)?.indexOf(tally) ?? 0;
      const own = place > 0 ? `${name} (${place + 1})` : name;
      return { name: own, signature, count, line, isolation, samples, varied: [...varied], unsorted: [...unsorted] };
    });
    return { schema: this.schema.source, kinds, dropped: this.dropped };
  }

  /** True if it is the first run to take some keys out of order. */
  private noteKeys(tally: Tally, steps: { shape: Shape; literals: string[] }[]): boolean {
    const { first, varied, unsorted } = tally;
    const before = unsorted.size;
    const seen = new Set<string>();
    const latest = new Map<string, string>();
    for (const { shape, literals } of steps) {
      for (const { slot, name, domain, inLoop } of this.know(shape).keys) {
        const value = plainOf(literals[slot] as string);
        if (!first.has(name)) first.set(name, value);
        else if (first.get(name) !== value) varied.add(name);
        // A key that the transaction has met already locks nothing new.
        if (!inLoop || seen.has(domain + value)) continue;
        seen.add(domain + value);
        if (compareKeys(latest.get(name) ?? value, value) > 0) unsorted.add(name);
        latest.set(name, value);
      }
    }
    return unsorted.size > before;
  }

  private know(shape: Shape): Known {
    let known = this.known.get(shape);
    if (known) return known;
    const id = this.ids.get(shape.text) ?? this.ids.size;
    this.ids.set(shape.text, id);
    const keys = shape.accesses.flatMap(({ table, keys: slots, stored, listed }) =>
      [...slots, ...stored].map(([column, slot]) => ({
        slot,
        name: keyName(shape, column.name),
        domain: `${this.schema.domainOf({ table, column })}=`,
        inLoop: !listed && shape.locks,
      })),
    );
    known = { id, keys };
    this.known.set(shape, known);
    return known;
  }
}

function newTally(shapes: Shape[], isolation: IsolationLevel, autocommit: boolean, { line }: LoggedStatement): Tally {
  const locking = shapes.filter(({ locks }) => locks);
  const deeds = unique((locking.length > 0 ? locking : shapes).map(deedOf));
  return {
    name: deeds.length > NAMED_STEPS ? `${deeds.slice(0, NAMED_STEPS).join(', ')}, …` : deeds.join(', '),
    signature: [isolation, autocommit ? 'alone' : 'begin', ...shapes.map(({ text }) => text)].join('; '),
    count: 0,
    line,
    isolation,
    samples: [],
    first: new Map(),
    varied: new Set(),
    unsorted: new Set(),
    longest: 0,
  };
}

/** Such as `update stock`. */
function deedOf({ statement, locks, text }: Shape): string {
  const table = tablesOf(statement)[0]?.name;
  if (!table) return (text.split(/[ (]/, 2) as string[]).join(' ').toLowerCase();
  return `${statement.kind === 'select' ? (locks ? 'lock' : 'read') : statement.kind} ${table}`;
}
