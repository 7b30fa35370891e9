import { groupBy, unique, uniqueBy } from '../advice/wording/words.js';
import type { Column, Setup } from '../engine/index.js';
import { type Placeholder, parseStatement, placeholdersOf } from '../sql/index.js';
import type { SessionStatement, Transcript } from '../transcript/model.js';
import { type Landmarks, landmarksOf } from './landmarks.js';
import { searchedColumns, type Use, usesIn } from './uses.js';

/** A session's values: for each placeholder's label, an SQL literal. A `:name` has one label wherever it stands. */
export type PlaceholderValues = ReadonlyMap<string, string>;

/** Placeholders whose values are chosen together, and the choices. The written order is shown with the first. */
export type Variable = PlaceholderValues[];

interface Slot {
  label: string;
  /** Absent for `?`. */
  name: string | undefined;
  uses: Use[];
  /** What it does, such as being the key of an UPDATE. */
  part: string;
}

/** For a placeholder that no column gives a meaning: an amount, a LIMIT. */
const ANY_VALUE = '1';
/** How many of a column's placeholders are each tried with a key that the others do not have. */
const SET_APART = 4;

/** One for each declared name, and one for all the placeholders that stand for the same column. */
export function variablesOf(
  statements: SessionStatement[],
  { parameters, script }: Transcript,
  setup: Setup,
): Variable[] {
  const { database, dialect } = setup;
  const slots = slotsOf(statements, setup);
  if (slots.length === 0) return [];
  const searched = new Set(
    script.flatMap((entry) =>
      'sql' in entry ? searchedColumns(parseStatement(entry.sql, dialect.grammar), database) : [],
    ),
  );
  const declared = ({ name }: Slot): string[] | undefined => (name ? parameters.get(name)?.value : undefined);
  const chiefUse = (slot: Slot): Use | undefined =>
    declared(slot) ? undefined : (slot.uses.find(isNewKey) ?? slot.uses.find(isIndexed) ?? slot.uses[0]);
  return [...groupBy(slots, (slot) => chiefUse(slot)?.column ?? slot).values()].map((group) => {
    const [first] = group;
    const use = chiefUse(first);
    if (!use) return (declared(first) ?? [ANY_VALUE]).map((value) => new Map([[first.label, value]]));
    const isNew = group.some(({ uses }) => uses.some(isNewKey));
    return choicesOf(group, worthTrying(use, landmarksOf(database, use.table, use.column), searched), isNew);
  });
}

function slotsOf(statements: SessionStatement[], { dialect, database }: Setup): Slot[] {
  const slots = new Map<string, Slot>();
  for (const entry of statements) {
    const placeholders = placeholdersOf(entry.sql);
    if (placeholders.length === 0) continue;
    const statement = parseStatement(entry.sql, dialect.grammar);
    const usesByName = usesIn(statement, database);
    for (const placeholder of placeholders) {
      const label = labelOf(placeholder, entry);
      const uses = usesByName.get(placeholder.name) ?? [];
      const name = placeholder.positional ? undefined : placeholder.name;
      // Two names are two values, but the `?` of a SELECT and that of the UPDATE after it are most likely one.
      const slot = slots.get(label) ?? {
        label,
        name,
        uses: [],
        part: name ? 'named' : `${statement.kind} ${uses[0]?.role}`,
      };
      slot.uses.push(...uses);
      slots.set(label, slot);
    }
  }
  return [...slots.values()];
}

/** Gaps differ only in an index that is searched. Elsewhere a value matters as far as a constraint or a filter tests it. */
function worthTrying(use: Use, { present, absent }: Landmarks, searched: Set<Column>): Landmarks {
  const { table, column } = use;
  const some = (rows: number, keys: number): Landmarks => ({
    present: present.slice(0, rows),
    absent: absent.slice(0, present.length === 0 ? Math.max(keys, 1) : keys),
  });
  if (searched.has(column)) return isIndexed(use) ? { present, absent } : some(1, 1);
  if (isForeignKey(use)) return some(2, 0);
  const isUnique = table.indexes.some(({ unique, parts }) => unique && parts.some((part) => part.column === column));
  return some(1, isUnique ? 2 : 0);
}

/** Applications pass one key to all of a column's placeholders, or two keys in either order. */
function choicesOf(slots: Slot[], { present, absent }: Landmarks, isNew: boolean): Variable {
  const [likely, other] = isNew ? [absent, present] : [present, absent];
  const pairs = [likely, other, [likely[0], other[0]]].flatMap(([a, b]) => (a && b ? bothOrders(a, b) : []));
  const alternates = [...groupBy(slots, ({ part }) => part).values()].flatMap((same) =>
    same.filter((_, at) => at % 2 === 1),
  );
  const split = (seconds: Slot[], [a, b]: string[]): PlaceholderValues =>
    new Map(slots.map((slot) => [slot.label, (seconds.includes(slot) ? b : a) as string]));
  const choices = [
    ...pairs.map((pair) => split(alternates, pair)),
    ...[...likely, ...other].map((value) => split([], [value])),
    ...slots.slice(0, SET_APART).flatMap((slot) => pairs.map((pair) => split([slot], pair))),
  ];
  return uniqueBy(choices, (choice) => JSON.stringify([...choice.values()]));
}

function bothOrders(a: string, b: string): string[][] {
  return [
    [a, b],
    [b, a],
  ];
}

export function bind(entry: SessionStatement, binding: PlaceholderValues): SessionStatement {
  const placeholders = binding.size > 0 ? placeholdersOf(entry.sql) : [];
  if (placeholders.length === 0) return entry;
  let [sql, offset] = ['', 0];
  for (const placeholder of placeholders) {
    const { start, end } = placeholder;
    const [before, after] = [start - 1, end].map((at) => (/[\w'"-]/.test(entry.sql.charAt(at)) ? ' ' : ''));
    sql += `${entry.sql.slice(offset, start)}${before}${binding.get(labelOf(placeholder, entry))}${after}`;
    offset = end;
  }
  return { ...entry, sql: sql + entry.sql.slice(offset) };
}

/** @param picks For each variable, which of its choices. */
export function bindingOf(variables: Variable[], picks: number[] = []): PlaceholderValues {
  return new Map(variables.flatMap((choices, at) => [...(choices[picks[at] ?? 0] as PlaceholderValues)]));
}

/** Such as `:id = 5, :amount = 1, ? = (5, 1) on line 9`. */
export function valuesText(statements: SessionStatement[], binding: PlaceholderValues): string {
  const texts = statements.flatMap((entry) => {
    const placeholders = placeholdersOf(entry.sql);
    const literalOf = (placeholder: Placeholder): string | undefined => binding.get(labelOf(placeholder, entry));
    const named = placeholders.filter(({ positional }) => !positional).map((one) => `:${one.name} = ${literalOf(one)}`);
    const positional = placeholders.filter((one) => one.positional).map(literalOf);
    const marks = positional.length > 1 ? `(${positional.join(', ')})` : positional[0];
    return marks ? [...named, `? = ${marks} on line ${entry.line}`] : named;
  });
  return unique(texts).join(', ');
}

function labelOf({ name, positional }: Placeholder, { span }: SessionStatement): string {
  return positional ? `?${name} at ${span.start}` : `:${name}`;
}

function isIndexed({ table, column }: Use): boolean {
  return table.indexes.some(({ parts }) => parts.some((part) => part.column === column));
}

function isForeignKey({ table, column }: Use): boolean {
  return table.foreignKeys.some(({ columns }) => columns.includes(column));
}

/** A value that is there already would make the insert fail. */
function isNewKey(use: Use): boolean {
  const endsKey = use.table.indexes.some(({ unique, parts }) => unique && parts.at(-1)?.column === use.column);
  return use.role === 'inserted' && endsKey && !isForeignKey(use);
}
