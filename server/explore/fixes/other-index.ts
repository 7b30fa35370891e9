/** A statement locks what its index makes it read, so another index means other locks. */
import { createIndex, INDEX_CAVEAT } from '../../advice/findings/new-index.js';
import { blockOf } from '../../advice/subject.js';
import { list, unique, uniqueBy } from '../../advice/wording/words.js';
import { type Column, findColumn, type IndexDefinition, type TableDefinition } from '../../engine/index.js';
import { quoteName, type Token } from '../../sql/index.js';
import type { FixSite, Written } from './fix-site.js';
import { equalitiesOf } from './keyed.js';
import { type Proposal, replacement } from './proposal.js';

/** One index for all of a search's equalities, where it now merges two or reads rows that it does not want. */
export function compositeIndex(site: FixSite): Proposal[] {
  const wanted = site.executions.flatMap((execution) => {
    const [plan, ...others] = execution.plans;
    if (!plan || others.length > 0 || plan.lacksIndex || plan.access === 'const') return [];
    if (!execution.locks.some(({ kind }) => kind === 'record')) return [];
    const { table } = plan;
    const columns = [...equalitiesOf(site.written(execution).statement, table).keys()].filter(
      ({ type }) => !type.large,
    );
    const serves = ({ parts }: IndexDefinition): boolean =>
      columns.every((column) => parts.slice(0, columns.length).some((part) => part.column === column));
    return columns.length > 1 && !table.indexes.some(serves) ? { table, names: columns.map(({ name }) => name) } : [];
  });
  const indexes = uniqueBy(wanted, ({ table, names }) => [table.name, ...names.toSorted()].join());
  const setup = indexes.map(({ table, names }) => createIndex({ table, wantedColumns: names }));
  const title = `Add a composite index on ${list(indexes, ({ table, names }) => `${table.name} (${names.join(', ')})`)}`;
  return [{ title, caveat: INDEX_CAVEAT, rewrites: [], setup }];
}

/** Text that is compared with a number is converted row by row, so its index cannot be searched. */
export function rightType(site: FixSite): Proposal[] {
  const columns = new Set<Column>();
  const rewrites = site.transactions.flat().flatMap((written) => {
    const edits = numbersForText(written, site).map(({ column, token: { start, end, value } }) => {
      columns.add(column);
      return replacement(start, end, `'${value}'`);
    });
    return edits.length > 0 ? { entry: written.entry, edits } : [];
  });
  const title = `Compare ${list([...columns], ({ name }) => name)} with a string, not a number`;
  const caveat = "Bind the value as a string. '7' no longer matches '07' or '7.0', as 7 did.";
  return [{ title, caveat, rewrites }];
}

function numbersForText({ entry, statement }: Written, site: FixSite): { column: Column; token: Token }[] {
  const { from } = blockOf(statement) ?? {};
  const table = from?.kind === 'table' ? site.table(from.table.name) : undefined;
  if (!table) return [];
  const tokens = site.tokens(entry);
  const where = tokens.findIndex(({ keyword }) => keyword === 'WHERE');
  return tokens.flatMap(({ kind, value }, at) => {
    const column =
      at > where && where >= 0 && (kind === 'word' || kind === 'name') ? findColumn(table, value) : undefined;
    if (column?.type.kind !== 'string') return [];
    const [operator, ...rest] = tokens.slice(at + 1);
    const end = rest.findIndex(({ keyword }) => keyword === ')');
    const operands =
      operator?.keyword === 'IN' ? rest.slice(0, end) : operator?.keyword === '=' ? rest.slice(0, 1) : [];
    return operands.filter((token) => token.kind === 'integer').map((token) => ({ column, token }));
  });
}

/** A duplicate on the primary key locks one row. One on another unique key locks gaps, and the table's end. */
export function naturalKey(site: FixSite): Proposal[] {
  const waits = site.deadlocks.flatMap(({ cycle }) => cycle.map(({ waitsFor }) => waitsFor));
  const tables = unique(
    waits.flatMap((lock) =>
      'address' in lock && lock.execution.statement?.kind === 'insert' ? lock.address.table : [],
    ),
  );
  return tables.flatMap((table) => {
    const [id, ...moreIds] = table.clustered.parts.map(({ column }) => column);
    const [key, ...moreKeys] = table.indexes.filter((index) => index.unique && !index.clustered);
    if (!id?.autoIncrement || !key || moreIds.length + moreKeys.length > 0 || !canCluster(key, table, site)) return [];
    const names = key.parts.map(({ column }) => quoteName(column.name)).join(', ');
    const changes = `DROP PRIMARY KEY, DROP INDEX ${quoteName(key.name)}, ADD PRIMARY KEY (${names}), ADD INDEX (${quoteName(id.name)})`;
    return {
      title: `Make (${names}) the primary key of ${table.name}`,
      caveat: `It rebuilds the table, and every other index then holds that key. ${id.name} is still numbered, but no longer checked for being unique.`,
      rewrites: [],
      setup: [`ALTER TABLE ${quoteName(table.name)} ${changes}`],
    };
  });
}

function canCluster({ parts }: IndexDefinition, table: TableDefinition, { subject }: FixSite): boolean {
  const isPlain = parts.every(({ column, prefixLength }) => !column.nullable && !column.generated && !prefixLength);
  return isPlain && subject.setup.database.childrenOf(table).length === 0;
}
