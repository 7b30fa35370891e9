import { uniqueBy } from '../advice/wording/words.js';
import type { TableDefinition } from '../engine/index.js';
import type { FoldedLog, Kind } from './kinds/folder.js';
import { plainOf } from './kinds/literals.js';
import { Shapes } from './kinds/shape.js';
import { Choices } from './pairs/choices.js';
import { byTable, type Places } from './pairs/crossings.js';
import { type Departure, type Rehearsal, rehearse } from './pairs/rehearsal.js';
import { type KeyValues, Request } from './pairs/request.js';
import type { Evidence, Pattern, PatternStep } from './patterns/model.js';
import { patternsOf } from './patterns/pattern.js';
import { impliedRows } from './rows/implied-rows.js';
import { StoredRows } from './rows/stored-rows.js';
import { Schema } from './schema.js';

/** One form of a kind, with values for which it runs as it was logged. */
export interface Variant {
  pattern: Pattern;
  rehearsal: Rehearsal;
  /** Its claims, by table. */
  outline: Places;
}

export interface KindModel {
  kind: Kind;
  patterns: Pattern[];
  /** Those that run with their logged values. */
  logged: Rehearsal[];
  variants: Variant[];
  /** Why it has none. */
  departure?: Departure;
}

/** For each kind: how many forms are searched, and how many sets of values each may take to run at all. */
const MOST_VARIANTS = 3;
const MOST_ATTEMPTS = 12;
/** Rehearsals are forgotten past this many, to bound memory. */
const MOST_REMEMBERED = 20_000;

/** A log's kinds, made runnable on the schema's rows and those that the log implies. */
export class Application {
  readonly evidence: Evidence;
  readonly kinds: KindModel[];
  /** Whether any row was made up. */
  readonly hasImpliedRows: boolean;
  /** Those that had no rows of their own. */
  readonly madeUp: ReadonlySet<TableDefinition>;
  private rehearsals = new WeakMap<Pattern, Map<string, Rehearsal | Departure>>();
  private remembered = 0;

  constructor({ schema: source, kinds }: FoldedLog) {
    const schema = new Schema(source);
    const given = { schema, shapes: new Shapes(schema), rows: new StoredRows(schema.setup) };
    const drafts = kinds.map((kind) => patternsOf(kind, given));
    const additions = impliedRows(drafts.flat(), given);
    this.hasImpliedRows = additions.length > 0;
    this.madeUp = new Set(schema.setup.database.definitions().filter((table) => given.rows.of(table).length === 0));
    // Only the given rows may testify to what a statement returned, so the patterns are not worked out again.
    schema.extend(additions);
    this.evidence = { ...given, rows: new StoredRows(schema.setup) };
    this.kinds = kinds.map((kind, at) => this.modelOf(kind, drafts[at] as Pattern[]));
  }

  rehearse(pattern: Pattern, values: KeyValues): Rehearsal | Departure {
    if (this.remembered >= MOST_REMEMBERED) [this.rehearsals, this.remembered] = [new WeakMap(), 0];
    const known = this.rehearsals.get(pattern) ?? new Map<string, Rehearsal | Departure>();
    this.rehearsals.set(pattern, known);
    const id = pattern.keys.map((key) => (key.source ? '' : plainOf(values.get(key) ?? key.logged))).join('\0');
    let result = known.get(id);
    if (!result) {
      const { setup } = this.evidence.schema;
      result = rehearse(new Request(pattern, values, setup), setup);
      known.set(id, result);
      this.remembered++;
    }
    return result;
  }

  private modelOf(kind: Kind, patterns: Pattern[]): KindModel {
    const isReadOnly =
      kind.isolation !== 'SERIALIZABLE' && patterns.every(({ steps }) => steps.every(({ shape }) => !shape.locks));
    const variants: Variant[] = [];
    let departure: Departure | undefined;
    for (const pattern of isReadOnly ? [] : patterns) {
      let result = this.firstToRun(pattern);
      if (!('claims' in result) && variants.length === 0) result = this.withFewerGuesses(pattern, result);
      if ('claims' in result) variants.push({ pattern, rehearsal: result, outline: byTable(result.claims) });
      else departure ??= result;
    }
    const logged = variants.map(({ rehearsal }) => rehearsal).filter(({ request }) => request.isLogged);
    const [first] = variants;
    if (first && mayMissThenInsert(first.pattern)) variants.push(...this.othersLike(first.pattern));
    // Runs that lock alike differ only in values, which are varied anyway.
    const distinct = uniqueBy(variants, formOf).sort((a, b) => b.pattern.keys.length - a.pattern.keys.length);
    return {
      kind,
      patterns,
      logged,
      variants: distinct.slice(0, MOST_VARIANTS),
      departure: variants.length > 0 ? undefined : departure,
    };
  }

  /** No rows bear out that some read found a row, so that was a wrong guess: the application looked, and went on without. */
  private withFewerGuesses(pattern: Pattern, first: Departure): Rehearsal | Departure {
    let result: Rehearsal | Departure = first;
    while (!('claims' in result) && result.missed !== undefined && pattern.steps[result.missed]?.finds) {
      const { missed } = result;
      (pattern.steps[missed] as PatternStep).finds = undefined;
      for (const key of pattern.keys)
        if (key.source?.kind === 'read' && key.source.step === missed) key.source = undefined;
      this.rehearsals.delete(pattern);
      result = this.rehearse(pattern, new Map());
    }
    return 'claims' in result || result === first ? result : this.firstToRun(pattern);
  }

  private othersLike(pattern: Pattern): Variant[] {
    const variants: Variant[] = [];
    let attempts = 0;
    for (const values of new Choices(pattern, this.evidence).all()) {
      const rehearsal = this.rehearse(pattern, values);
      if ('claims' in rehearsal) variants.push({ pattern, rehearsal, outline: byTable(rehearsal.claims) });
      if (++attempts >= MOST_ATTEMPTS) break;
    }
    return variants;
  }

  private firstToRun(pattern: Pattern): Rehearsal | Departure {
    const logged = this.rehearse(pattern, new Map());
    if ('claims' in logged) return logged;
    let attempts = 0;
    for (const values of new Choices(pattern, this.evidence).all()) {
      const result = this.rehearse(pattern, values);
      if ('claims' in result) return result;
      if (++attempts >= MOST_ATTEMPTS) break;
    }
    return logged;
  }
}

/** It searches for rows that may or may not be there, in a table that it adds to. */
function mayMissThenInsert({ anchors, steps }: Pattern): boolean {
  const inserts = steps.flatMap(({ shape }) =>
    shape.accesses.filter(({ role }) => role === 'insert' || role === 'upsert'),
  );
  return anchors.some(({ presence, table }) => presence === 'either' && inserts.some((one) => one.table === table));
}

function formOf({ pattern: { keys, anchors, run }, rehearsal: { claims } }: Variant): string {
  const uses = new Set(claims.map(({ step, use, place }) => `${step} ${use} ${place.split(' ', 1)}`));
  return [keys.map(({ source }) => source?.kind), anchors.map((anchor) => anchor.keys.size), run.end, ...uses].join();
}
