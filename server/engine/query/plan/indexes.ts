import { ER } from '../../../base/server-errors.js';
import type { Dialect } from '../../../dialect/index.js';
import type { IndexHint, OptimizerHint } from '../../../sql/ast/index.js';
import { keyBytes } from '../../catalog/record-sizes.js';
import {
  type Column,
  findIndex,
  type IndexDefinition,
  type KeyPart,
  type TableDefinition,
} from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { Source, UsableIndexes } from './model.js';

type HintScope = NonNullable<IndexHint['purpose']>;

const INDEX_HINT = /^(NO_)?(?:(JOIN|ORDER|GROUP)_)?INDEX$/;

/** The fields that a search can use. The optimizer extends only a non-unique index with the primary key. */
export function searchParts(index: IndexDefinition): readonly KeyPart[] {
  if (index.unique || index.fields.at(-1)?.column.hidden === 'row-id') return index.parts;
  return index.fields;
}

export function holdsColumn(index: IndexDefinition, column: Column): boolean {
  return index.fields.some((part) => part.column === column && part.prefixLength === undefined);
}

export function coveringIndexes(source: Source, usable: UsableIndexes): IndexDefinition[] {
  const used = [...source.used];
  const isHashed = source.origin.kind === 'table' && source.origin.definition.engine === 'memory';
  return usable.join.filter(
    (index) => !index.members && !isHashed && used.every((column) => holdsColumn(index, column)),
  );
}

/** The covering index that is cheapest to read whole. */
export function shortestIndex(
  table: TableDefinition,
  covering: readonly IndexDefinition[],
): IndexDefinition | undefined {
  let best: IndexDefinition | undefined;
  for (const index of covering) {
    if (!index.clustered && (!best || keyBytes(index.parts) < keyBytes(best.parts))) best = index;
  }
  const clusteredCovers = covering.includes(table.clustered);
  return clusteredCovers && (!best || best.parts.length >= table.columns.length) ? table.clustered : best;
}

/** The arguments after the table of the optimizer hint `name` on this source, if it has one. */
export function hintOn(source: Source, name: string): string[] | undefined {
  return source.hints.find((hint) => hint.name === name && hint.args[0] === source.alias)?.args.slice(1);
}

/** Whether a hint such as NO_ICP names this index, or names the table and no index. */
export function hintCovers(source: Source, name: string, index: IndexDefinition): boolean {
  const names = hintOn(source, name);
  return names !== undefined && (names.length === 0 || names.some((n) => n.toLowerCase() === index.name.toLowerCase()));
}

export function usableIndexes(source: Source, table: TableDefinition, dialect: Dialect): UsableIndexes {
  const visible = table.indexes.filter((index) => index.visible);
  const grouping = visible.filter((index) => !index.members);
  const written = source.origin.kind === 'table' ? source.origin.node.indexHints : [];
  for (const name of written.flatMap((hint) => hint.indexes)) {
    if (!findIndex(table, name)?.visible)
      throw new SqlError(ER.KEY_DOES_NOT_EXITS, `Key '${name}' doesn't exist in table '${source.alias}'`);
  }
  const commented = dialect.optimizer.optimizerIndexHints
    ? source.hints.flatMap((hint) => asIndexHint(hint, source, visible))
    : [];
  const hints = commented.length > 0 ? commented : written;
  const forces = (purpose: HintScope): boolean => hintsFor(hints, purpose).some((hint) => hint.action === 'force');
  return {
    join: allowed(visible, hintsFor(hints, 'join')),
    order: allowed(visible, hintsFor(hints, 'order')),
    group: allowed(grouping, hintsFor(hints, 'group')),
    forced: forces('join'),
    forcedOrder: forces('order') || forces('group'),
    hinted: hints.length > 0,
  };
}

export function onlyIndexes(indexes: IndexDefinition[]): UsableIndexes {
  const forced = indexes.length > 0;
  return { join: indexes, order: indexes, group: indexes, forced, forcedOrder: forced, hinted: true };
}

function hintsFor(hints: readonly IndexHint[], purpose: HintScope): IndexHint[] {
  return hints.filter((hint) => (hint.purpose ?? purpose) === purpose);
}

function allowed(indexes: IndexDefinition[], hints: IndexHint[]): IndexDefinition[] {
  const names = (hint: IndexHint, index: IndexDefinition): boolean =>
    hint.indexes.some((name) => name.toLowerCase() === index.name.toLowerCase());
  const wanted = hints.filter((hint) => hint.action !== 'ignore');
  return indexes.filter(
    (index) =>
      (wanted.length === 0 || wanted.some((hint) => names(hint, index))) &&
      !hints.some((hint) => hint.action === 'ignore' && names(hint, index)),
  );
}

function asIndexHint(hint: OptimizerHint, source: Source, visible: IndexDefinition[]): IndexHint[] {
  const match = INDEX_HINT.exec(hint.name);
  const [alias, ...names] = hint.args;
  if (!match || alias !== source.alias) return [];
  const purpose = match[2]?.toLowerCase() as HintScope | undefined;
  const indexes = names.length > 0 ? names : visible.map((index) => index.name);
  return [{ action: match[1] ? 'ignore' : 'force', purpose, indexes }];
}
