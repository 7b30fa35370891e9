/** Tells a logged run's keys from its constants, and the keys that its caller chose from those that its statements returned. */
import { groupBy } from '../../advice/wording/words.js';
import type { Column } from '../../engine/index.js';
import { type Kind, keyName } from '../kinds/folder.js';
import { plainOf } from '../kinds/literals.js';
import type { Access } from '../kinds/shape.js';
import type { LoggedTransaction } from '../model.js';
import { type Field, isIndexed, isInUniqueKey } from '../schema.js';
import { anchorsOf } from './anchors.js';
import type { Evidence, Key, Pattern, PatternStep } from './model.js';
import { Sources } from './sources.js';

export function patternsOf(kind: Kind, evidence: Evidence): Pattern[] {
  const aliases = aliasesOf(kind, evidence);
  const domainOf = (field: Field): string => {
    const domain = evidence.schema.domainOf(field);
    return aliases.get(domain) ?? domain;
  };
  return kind.samples.map((run) => patternOf(kind, run, evidence, domainOf));
}

function patternOf(
  kind: Kind,
  run: LoggedTransaction,
  evidence: Evidence,
  domainOf: (field: Field) => string,
): Pattern {
  const { schema, shapes } = evidence;
  const steps = run.statements.map((logged): PatternStep => ({ logged, ...shapes.read(logged.sql), keys: [] }));
  const sources = new Sources(steps, evidence, domainOf);
  const keys = new Map<string, Key>();
  const loops: { name: string; key: Key }[] = [];
  const locked = new Set<Key>();
  for (const [at, step] of steps.entries()) {
    const { shape, literals } = step;
    const idOf = (field: Field, slot: number): string => `${domainOf(field)}=${plainOf(literals[slot] as string)}`;
    const meet = (access: Access, column: Column, slot: number): void => {
      const field = { table: access.table, column };
      const name = keyName(shape, column.name);
      const varied = kind.varied.includes(name);
      const steady = kind.count > 1 && !varied;
      const isLinked = schema.parentOf(field) !== undefined;
      const isSearched = access.keys.get(column) === slot && access.role !== 'insert';
      const identifies = isLinked || isInUniqueKey(field) || (isSearched && varied && isIndexed(field));
      let key = keys.get(idOf(field, slot));
      if (!key && identifies) {
        const fresh: Key = { field, domain: domainOf(field), logged: literals[slot] as string, steady };
        fresh.source = sources.sourceOf(fresh, at, access);
        // No code has a row's number written into it, but a name that never changes is the code's own.
        if (steady && !fresh.source && !schema.rootOf(field).column.autoIncrement) return;
        key = fresh;
        keys.set(idOf(field, slot), key);
      }
      if (!key || access.listed || !shape.locks || locked.has(key)) return;
      locked.add(key);
      if (!kind.unsorted.includes(name)) loops.push({ name, key });
    };
    for (const access of shape.accesses) {
      for (const [column, slot] of [...access.keys, ...access.stored]) meet(access, column, slot);
    }
    step.keys = Array.from(shape.fields, (field, slot) => field && keys.get(idOf(field, slot)));
  }
  const ascending = [...groupBy(loops, ({ name }) => name).values()]
    .map((loop) => loop.map(({ key }) => key))
    .filter((loop) => loop.length > 1);
  for (const { source } of ascending.flat()) if (source?.kind === 'read') source.sorted = true;
  const all = [...keys.values()];
  return { kind, run, steps, keys: all, ascending, anchors: anchorsOf(steps, all, evidence, domainOf) };
}

/** Columns that nothing ties together, and that yet had equal values in every run, however those changed. */
function aliasesOf({ samples }: Kind, { schema, shapes }: Evidence): Map<string, string> {
  const series = new Map<string, { field: Field; values: string[] }>();
  for (const [at, { statements }] of samples.entries()) {
    for (const { shape, literals } of statements.map(({ sql }) => shapes.read(sql))) {
      for (const [slot, field] of shape.fields.entries()) {
        if (!field || !isIndexed(field)) continue;
        const domain = schema.domainOf(field);
        const one = series.get(domain) ?? { field: schema.rootOf(field), values: [] };
        one.values[at] ??= plainOf(literals[slot] as string);
        series.set(domain, one);
      }
    }
  }
  const aliases = new Map<string, string>();
  const telling = [...series].filter(([, { values }]) => new Set(values).size > 1);
  for (const group of groupBy(telling, ([, { values }]) => JSON.stringify(values)).values()) {
    // Two tables' own numbers are equal only by chance, as they often are in tests.
    const [root] = group.find(([, { field }]) => field.column.autoIncrement) ?? group[0];
    for (const [domain, { field }] of group) if (!field.column.autoIncrement) aliases.set(domain, root);
  }
  return aliases;
}
