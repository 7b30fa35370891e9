import type { Column, IndexDefinition, TableDefinition } from '../../catalog/schema.js';
import type { PlanNote, SampledRead } from '../../trace/plan-note.js';
import { canUseIndex } from '../../values/index.js';
import { indexesRead, readsOneRow } from './change-plan.js';
import { type Condition, type Field, isGrouped, type Source, type TableSet, within } from './model.js';
import { otherPlans } from './other-plans.js';
import type { Access, Candidate, LookupAccess, Planning, Step, StoredTable } from './plan.js';
import { idealColumns, operandsOf, searchableColumns } from './wanted-index.js';

function list(names: string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names.at(-1)}` : (names[0] ?? '');
}

function columnsOf(index: IndexDefinition, count: number): string {
  return list(
    index.fields
      .slice(0, count)
      .map(({ column }) => (column.hidden === 'functional' ? 'the indexed expression' : column.name)),
  );
}

function nameOf(index: IndexDefinition): string {
  return index.name === 'PRIMARY' ? 'the primary key' : `the index ${index.name}`;
}

function note(table: TableDefinition, index: IndexDefinition, access: PlanNote['access'], why: string): PlanNote {
  return { table, index, access, why, lacksIndex: false, wantedColumns: [] };
}

export function constNote({ table }: StoredTable, { index }: Pick<LookupAccess, 'index'>): PlanNote {
  const why = `The condition gives ${columnsOf(index, index.parts.length)}, the whole of ${nameOf(index)}, so at most one row can match.`;
  return note(table.definition, index, 'const', why);
}

export function extremeNote({ table }: StoredTable, index: IndexDefinition, aggregate: string): PlanNote {
  const why = `${aggregate}() is answered from the ${aggregate === 'MIN' ? 'least' : 'greatest'} matching record of ${nameOf(index)}.`;
  return note(table.definition, index, 'range', why);
}

/** How a step reads its table, and why, in a sentence for the user. */
export function stepNote(planning: Planning, step: Step, stored: StoredTable): PlanNote {
  const told = accessNote(planning, step, stored);
  const { choice } = step;
  const alone = choice?.steps.length === 1 ? choice : undefined;
  if (stored.statistics.basis !== 'counted') told.size = sampledRead(step, stored, alone !== undefined);
  if (told.access === 'const') return told;
  if (choice) told.otherPlans = () => otherPlans(planning, choice);
  if (alone) told.idealColumns = () => idealColumns(alone.block, step.candidate, stored);
  if (alone && alone.block.limit !== Infinity && !isGrouped(alone.block))
    told.limit = { rows: alone.block.limit + alone.block.offset, sortsFirst: alone.sorts };
  return told;
}

function sampledRead({ access, candidate }: Step, stored: StoredTable, isAlone: boolean): SampledRead {
  const { statistics, partitions, table } = stored;
  const rowsOf = (read: Access): number => {
    if ('scans' in read) return (read.kind === 'intersection' ? Math.max : sum)(...read.scans.map(rowsOf));
    const searched = read.kind === 'lookup' ? candidate.ranges.find(({ index }) => index === read.index) : read;
    if (searched?.kind !== 'range') return statistics.rows(partitions);
    return sum(...searched.ranges.map((range) => statistics.recordsIn(searched.index, range, partitions)));
  };
  return {
    tableRows: statistics.rows(),
    sampleRows: table.counts.rows,
    measured: statistics.basis === 'measured',
    searchedRows: isAlone ? Math.min(statistics.rows(), rowsOf(access)) : undefined,
  };
}

function sum(...numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

function accessNote(planning: Planning, step: Step, stored: StoredTable): PlanNote {
  const { access, candidate } = step;
  const { definition } = stored.table;
  const [index = definition.clustered] = indexesRead(access);
  if (access.kind === 'range' && readsOneRow(access)) return constNote(stored, access);
  if (access.kind === 'scan') return scanNote(step, stored, index);
  const kind = access.kind === 'lookup' ? 'ref' : 'scans' in access ? 'index-merge' : 'range';
  const rivals = candidate.ranges
    .filter((range) => !indexesRead(access).includes(range.index))
    .map((range) => range.index.name);
  let choice = rivals.length > 0 ? ` That looked cheaper than using ${list(rivals)}.` : '';
  if (step.chosenForOrder) choice = ' It was chosen because it also gives the rows in the order wanted.';
  if (stored.usable.hinted)
    choice = planning.forcedIndex ? ' The @index directive chose it.' : ' An index hint limited the choice.';
  return note(definition, index, kind, searchSentence(planning, access) + choice);
}

function searchSentence({ known }: Planning, access: Access): string {
  const names = list(indexesRead(access).map((index) => index.name));
  switch (access.kind) {
    case 'lookup': {
      const from = access.parts.flatMap(({ value }) => value?.fields.filter((field) => field.tables & ~known) ?? []);
      const columns = columnsOf(access.index, access.parts.length);
      return from.length > 0
        ? `For each row of ${list([...new Set(from.map((field) => field.source.alias))])}, ${nameOf(access.index)} is searched for the matching ${columns}.`
        : `The condition gives ${columns}, so only the matching records of ${nameOf(access.index)} are read.`;
    }
    case 'range': {
      const count = access.ranges.length === 1 ? 'one range' : `${access.ranges.length} ranges`;
      return `The condition on ${columnsOf(access.index, access.partCount)} narrows the search to ${count} of ${nameOf(access.index)}.`;
    }
    case 'intersection':
      return `Conditions joined by AND are searched for separately, in ${access.clustered ? `${names} and the primary key` : names}, and the rows common to all are kept.`;
    case 'group-skip':
    case 'skip-scan':
      return `The search jumps through ${nameOf(access.index)}, from each value of ${columnsOf(access.index, access.prefix)} to the next.`;
    default:
      return `Each side of the OR is searched for separately, in ${names}, and the rows found are put together.`;
  }
}

function scanNote(step: Step, stored: StoredTable, index: IndexDefinition): PlanNote {
  const { candidate, after = 0 } = step;
  const access = index.clustered && !step.order ? 'table-scan' : 'index-scan';
  const passedOver = bestOnLargeTable(candidate, stored);
  const onLargeTable = stored.statistics.basis === 'counted' ? passedOver : undefined;
  const base = { ...note(stored.table.definition, index, access, ''), onLargeTable };
  const whole = index.clustered ? 'the whole table is read' : `the whole of ${nameOf(index)} is read`;
  const own = candidate.filter.all.filter(
    ({ tables }) => tables & candidate.source.bit && within(tables, after | candidate.source.bit),
  );
  if (step.chosenForOrder && (passedOver || own.length === 0 || !index.clustered)) {
    return {
      ...base,
      why: `Reading ${nameOf(index)} gives the rows in the order wanted, which looked cheaper than sorting them.`,
    };
  }
  if (passedOver) {
    const size =
      candidate.rows === 1
        ? 'at most one row'
        : `about ${String(candidate.rows).replace(/\B(?=(\d{3})+$)/g, ',')} rows`;
    return {
      ...base,
      why: `With ${size} in the table, ${whole}: that looked cheaper than searching ${nameOf(passedOver)}.`,
    };
  }
  if (own.length === 0) return { ...base, why: `No condition narrows the search, so ${whole}.` };
  if (stored.usable.hinted && stored.usable.join.length === 0)
    return { ...base, why: `No index is allowed, so ${whole}.` };
  if (stored.usable.hinted) return { ...base, why: `None of the indexes allowed serves the condition, so ${whole}.` };
  const wantedColumns = searchableColumns(own, candidate.source).map((column) => column.name);
  return { ...base, why: `${obstacle(own, candidate.source, stored)}, so ${whole}.`, lacksIndex: true, wantedColumns };
}

/** A large table would be searched by its narrowest range, or from the table that the conditions do narrow. */
function bestOnLargeTable(
  { ranges, lookups, where, source }: Candidate,
  stored: StoredTable,
): IndexDefinition | undefined {
  const [narrowest] = ranges.toSorted((a, b) => a.rows - b.rows);
  if (narrowest) return narrowest.index;
  const isNarrowed = (tables: TableSet): boolean =>
    within(tables, source.after) || where.all.some((condition) => condition.tables === tables);
  const joined = lookups.filter(({ value }) => value?.tables && isNarrowed(value.tables));
  return stored.usable.join.find((index) => joined.some(({ field }) => field.column === index.parts[0]?.column));
}

/** Why no index serves the conditions. */
function obstacle(conditions: Condition[], source: Source, { table }: StoredTable): string {
  const leading = (column: Column): IndexDefinition | undefined =>
    table.definition.indexes.find(({ parts }) => parts[0]?.column === column);
  for (const condition of conditions) {
    const indexed = condition.fields.find((field) => field.source === source && leading(field.column));
    const index = indexed && leading(indexed.column);
    if (!indexed || !index) continue;
    const cause = index.visible ? hidingCause(condition, indexed) : 'it is invisible';
    return `The condition on ${indexed.column.name} cannot use ${nameOf(index)}, because ${cause}`;
  }
  const columns = new Set(
    conditions
      .flatMap(({ fields }) => fields.filter((field) => field.source === source))
      .map(({ column }) => column.name),
  );
  return `No index begins with ${[...columns].join(' or ')}`;
}

function hidingCause(condition: Condition, field: Field): string {
  if (condition.kind === 'or')
    return 'it is one side of an OR, and searching for each side was not possible or looked dearer';
  const operands = operandsOf(condition);
  if (!operands.includes(field)) return 'the column stands inside an expression';
  if (operands.some((operand) => !canUseIndex(field.type, operand.type)))
    return 'the column must be converted to the type or collation of the value';
  return condition.kind === 'like' ? 'the pattern has no fixed beginning' : 'it gives no value to search for';
}
