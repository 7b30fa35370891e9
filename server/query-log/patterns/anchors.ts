/** Works out which rows a run is about, and how they hang together. */
import type { Column } from '../../engine/index.js';
import { plainOf } from '../kinds/literals.js';
import type { Access } from '../kinds/shape.js';
import { holds } from '../rows/stored-rows.js';
import { coversUniqueKey, type Field } from '../schema.js';
import { type Anchor, type Evidence, type Key, loggedValues, type PatternStep } from './model.js';
import { savesAll } from './sources.js';

/** Also notes on each step whether it must find a row. */
export function anchorsOf(
  steps: PatternStep[],
  keys: Key[],
  evidence: Evidence,
  domainOf: (field: Field) => string,
): Anchor[] {
  const anchors: Anchor[] = [];
  const changed = new Set<Column>();
  for (const [at, step] of steps.entries()) {
    for (const access of step.shape.accesses) {
      if (!savesAll(access)) for (const column of access.stored.keys()) changed.add(column);
      const results = keys.filter(
        ({ source }) => source?.kind === 'read' && source.step === at && source.field.table === access.table,
      );
      for (const anchor of anchorsFor(access, at, steps, results)) include(anchors, anchor);
    }
  }
  for (const key of keys) {
    const parent = evidence.schema.parentOf(key.field);
    const isOwn = (anchor: Anchor): boolean =>
      anchor.presence === 'absent' && anchor.keys.get(parent?.column as Column) === key;
    if (!parent || key.source?.kind === 'generated' || anchors.some(isOwn) || isInserted(parent, key, steps)) continue;
    include(anchors, {
      table: parent.table,
      keys: new Map([[parent.column, key]]),
      constants: new Map(),
      presence: 'needed',
    });
  }
  for (const anchor of anchors) followKeys(anchor, keys, changed, evidence, domainOf);
  return anchors;
}

function anchorsFor(access: Access, at: number, steps: PatternStep[], results: Key[]): Anchor[] {
  const step = steps[at] as PatternStep;
  const { table, role } = access;
  const anchor: Anchor = { table, keys: new Map(), constants: new Map(), presence: 'either' };
  for (const [column, slot] of [...access.keys, ...(savesAll(access) ? access.stored : [])]) {
    const key = step.keys[slot];
    if (key && !anchor.keys.has(column)) anchor.keys.set(column, key);
    else if (access.keys.get(column) === slot) anchor.constants.set(column, step.literals[slot] as string);
  }
  const isOneRow = coversUniqueKey(table, (column) => access.keys.has(column));
  const inserts = (others: PatternStep[]): boolean => others.some((other) => insertsRow(other, access, step));
  const isOwnRow = [...anchor.keys.values()].some(({ source }) => source?.kind === 'generated');
  if (role === 'insert') return isOneRow && !isOwnRow ? [{ ...anchor, presence: 'absent' }] : [];
  if (isOwnRow || (isOneRow && inserts(steps.slice(0, at)))) return [];
  if (role === 'upsert') return isOneRow ? [anchor] : [];
  const decides = step.shape.accesses.length === 1 && role !== 'delete';
  if (results.length > 0) {
    step.finds = true;
    const count = access.listed ? 0 : Math.max(...results.map(({ source }) => source?.row ?? 0)) + 1;
    const rows = Array.from({ length: count }, (_, row): Anchor => {
      const read = results.flatMap((key) => (key.source?.row === row ? [[key.source.field.column, key] as const] : []));
      return { ...anchor, keys: new Map([...anchor.keys, ...read]), presence: 'needed' };
    });
    if (count > 0) return rows;
  }
  if (inserts(steps.slice(at + 1))) {
    if (!decides || !(isOneRow || access.keys.size > 1)) return [anchor];
    step.finds = false;
    return [{ ...anchor, presence: 'absent' }];
  }
  if (isOneRow && decides && role === 'select') step.finds = true;
  return anchor.keys.size + anchor.constants.size > 0 ? [{ ...anchor, presence: isOneRow ? 'needed' : 'either' }] : [];
}

/** Whether a step inserts a row that a search would find, or renames one so that it would. */
function insertsRow({ shape, literals }: PatternStep, search: Access, searcher: PatternStep): boolean {
  const { statement, accesses } = shape;
  const agrees = (slots: Access['keys']): boolean =>
    [...search.keys].every(([column, slot]) => {
      const written = literals[slots.get(column) ?? -1];
      return written !== undefined && plainOf(written) === plainOf(searcher.literals[slot] as string);
    });
  const isCheck = search.role === 'select';
  const inserts =
    statement.kind === 'insert' && !statement.replace && !statement.onDuplicate && (isCheck || !statement.ignore);
  const renames = (one: Access): boolean =>
    isCheck && !savesAll(one) && coversUniqueKey(one.table, (column) => search.keys.has(column)) && agrees(one.stored);
  const makes = (one: Access): boolean =>
    one.role === 'update' ? renames(one) : inserts && one.role !== 'select' && agrees(one.keys);
  return search.keys.size > 0 && accesses.some((one) => one.table === search.table && makes(one));
}

function isInserted({ table, column }: Field, key: Key, steps: PatternStep[]): boolean {
  return steps.some(({ shape, keys }) =>
    shape.accesses.some(
      (one) => one.table === table && one.role === 'insert' && keys[one.keys.get(column) ?? -1] === key,
    ),
  );
}

/** Two that share a unique key are one row. */
function include(anchors: Anchor[], anchor: Anchor): void {
  const same = anchors.find(
    ({ table, keys }) =>
      table === anchor.table &&
      coversUniqueKey(table, (column) => keys.has(column) && keys.get(column) === anchor.keys.get(column)),
  );
  if (!same) anchors.push(anchor);
  else for (const [column, key] of anchor.keys) if (!same.keys.has(column)) same.keys.set(column, key);
}

/** A run that names a hotel and then rooms means that hotel's rooms, unless the stored rows show that it need not. */
function followKeys(
  anchor: Anchor,
  keys: Key[],
  changed: Set<Column>,
  { schema, rows }: Evidence,
  domainOf: (field: Field) => string,
): void {
  const { table } = anchor;
  if (anchor.presence !== 'needed' || !coversUniqueKey(table, (column) => anchor.keys.has(column))) return;
  const [stored] = rows.matching(table, loggedValues(anchor));
  const own = new Set(anchor.keys.values());
  for (const [column] of schema.linksOf(table)) {
    if (anchor.keys.has(column) || changed.has(column)) continue;
    const domain = domainOf({ table, column });
    const others = keys.filter((key) => key.domain === domain && key.source?.kind !== 'generated' && !own.has(key));
    const isGuessable = others.length === 1 && schema.rootOf({ table, column }).table !== table;
    const key = stored ? others.find(({ logged }) => holds(stored, column, logged)) : isGuessable && others[0];
    if (key) anchor.keys.set(column, key);
  }
}
