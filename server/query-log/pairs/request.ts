/** A pattern with values for its keys, as a program that acts on its results as the application would. */
import { type Execution, ISOLATION, isolationOf, type Outcome, type Setup, sqlLiteral } from '../../engine/index.js';
import type { Program } from '../../explore/index.js';
import type { SessionStatement } from '../../transcript/index.js';
import { compareKeys, plainOf } from '../kinds/literals.js';
import { fill } from '../kinds/shape.js';
import type { Key, Pattern, PatternStep } from '../patterns/model.js';
import { literalIn } from '../rows/stored-rows.js';

export type KeyValues = ReadonlyMap<Key, string>;

/** In place of a step's number. */
const [OPENING, CLOSING] = [-1, -2];

export class Request {
  /** For each step, whether it must find a row; where the pattern does not say, as it did when run alone. */
  finds: (boolean | undefined)[];
  private readonly stepOf = new WeakMap<object, number>();

  constructor(
    readonly pattern: Pattern,
    readonly values: KeyValues,
    private readonly setup: Setup,
  ) {
    this.finds = pattern.steps.map(({ finds }) => finds);
  }

  /** It has the values of a logged run. */
  get isLogged(): boolean {
    return this.pattern.keys.every((key) => key.source || !this.differs(key));
  }

  /** It takes a loop's keys in an order that no logged run did. */
  get isUnsorted(): boolean {
    return this.pattern.ascending.some((loop) => {
      const values = loop.flatMap((key) => (key.source ? [] : plainOf(this.valueOf(key))));
      return values.some((value, at) => compareKeys(values[at - 1] ?? value, value) > 0);
    });
  }

  /** It changes a key that no logged run changed. */
  get isUnsteady(): boolean {
    return this.pattern.keys.some((key) => key.steady && !key.source && this.differs(key));
  }

  valueOf(key: Key): string {
    return this.values.get(key) ?? key.logged;
  }

  /** The number of the pattern's step that a statement of one of its programs is; negative for BEGIN and COMMIT. */
  indexOf(entry: object): number {
    return this.stepOf.get(entry) ?? OPENING;
  }

  /** What comes before the steps. */
  opening(): string[] {
    const { kind, run } = this.pattern;
    const isDefault = kind.isolation === isolationOf(this.setup.globals.get(ISOLATION) as string);
    return [
      ...(isDefault ? [] : [`SET SESSION TRANSACTION ISOLATION LEVEL ${kind.isolation}`]),
      ...(run.autocommit ? [] : ['BEGIN']),
    ];
  }

  program(session: string): Program {
    const { steps, run } = this.pattern;
    const entries = new Map<string, SessionStatement>();
    const entryOf = (sql: string, step: number): SessionStatement => {
      const { line } = (steps.at(step === OPENING ? 0 : step === CLOSING ? -1 : step) as PatternStep).logged;
      const entry = entries.get(`${step} ${sql}`) ?? {
        kind: 'statement',
        session,
        sql,
        line,
        span: { start: line, end: line },
      };
      entries.set(`${step} ${sql}`, entry);
      this.stepOf.set(entry, step);
      return entry;
    };
    const opening = this.opening().map((sql) => entryOf(sql, OPENING));
    const ending = (sql: string): SessionStatement | undefined => (run.autocommit ? undefined : entryOf(sql, CLOSING));
    const after = (ran: readonly Execution[]): SessionStatement | undefined => {
      const last = ran.at(-1);
      const done = last ? this.indexOf(last.entry) : OPENING;
      if (done === CLOSING) return undefined;
      // The application would take a branch that the log does not show.
      if (last && done >= 0 && !this.goesOn(done, last.outcome)) return ending('ROLLBACK');
      for (let step = done + 1; step < steps.length; step++) {
        const sql = this.sqlOf(step, (key) => this.resultOf(key, ran));
        if (sql !== undefined) return entryOf(sql, step);
      }
      return ending(run.end.toUpperCase());
    };
    const known = new WeakMap<object, SessionStatement | undefined>();
    const next = (ran: readonly Execution[]): SessionStatement | undefined => {
      if (ran.length < opening.length) return opening[ran.length];
      const last = ran.at(-1) ?? opening;
      if (!known.has(last)) known.set(last, after(ran));
      return known.get(last);
    };
    return { session, statements: [entryOf('COMMIT', CLOSING)], next };
  }

  /** Undefined if a result that it needs is missing, as when a loop over rows has fewer rounds. */
  sqlOf(step: number, resultOf: (key: Key) => string | undefined): string | undefined {
    const { shape, literals, keys } = this.pattern.steps[step] as PatternStep;
    const values = literals.map((literal, slot) => {
      const key = keys[slot];
      const value = key && (key.source ? resultOf(key) : this.valueOf(key));
      if (!key) return literal;
      // Whether a number is quoted decides whether an index can be used.
      const bare = value !== undefined && /^'?(-?\d+)'?$/.exec(value)?.[1];
      return bare && /^'?-?\d+'?$/.test(literal) ? literal.replace(/-?\d+/, bare) : value;
    });
    return values.includes(undefined) ? undefined : fill(shape, values as string[]);
  }

  goesOn(step: number, outcome: Outcome): boolean {
    if (outcome.status === 'unsupported') return false;
    if (outcome.status === 'error')
      return this.pattern.steps[step + 1]?.shape.statement.kind === 'rollback-to-savepoint';
    return (this.finds[step] ?? foundAny(outcome)) === foundAny(outcome);
  }

  resultOf(key: Key, ran: readonly Execution[]): string | undefined {
    const { source } = key;
    const execution = ran.find(({ entry }) => this.indexOf(entry) === source?.step);
    if (!source || !execution) return undefined;
    const { table, column } = source.field;
    if (source.kind === 'generated') {
      const inserted = execution.locks.flatMap((lock) =>
        lock.kind === 'implicit' && lock.reason === 'inserted' && lock.address.index === table.clustered
          ? [lock.record.row]
          : [],
      );
      const row = inserted[source.row];
      return row && literalIn(row, column);
    }
    const { outcome } = execution;
    if (!('rows' in outcome) || outcome.rows.length <= source.row) return undefined;
    // Bytes do not survive being printed.
    if (column.type.kind === 'binary') return this.valueOf(key);
    const at = outcome.columns.findIndex((heading) => heading.toLowerCase() === source.heading.toLowerCase());
    const texts = outcome.rows.flatMap((row) => row[at] ?? []);
    const text = (source.sorted ? texts.sort(compareKeys) : texts)[source.row];
    if (text === undefined || ['integer', 'decimal'].includes(column.type.kind)) return text;
    return sqlLiteral(text, { ...column.type, kind: 'string' });
  }

  private differs(key: Key): boolean {
    return plainOf(this.valueOf(key)) !== plainOf(key.logged);
  }
}

/** COUNT(*) and EXISTS say "none" with a zero. */
export function foundAny(outcome: Outcome): boolean {
  if (!('rows' in outcome)) return 'affected' in outcome && outcome.affected > 0;
  const [row] = outcome.rows;
  return row !== undefined && !(row.length === 1 && row[0] === '0');
}
