/** Rows on which two statements that merge indexes meet, though neither wants the other's. */
import type { IndexDefinition } from '../../../engine/index.js';
import { quoteName } from '../../../sql/index.js';
import type { LoggedRecord } from '../../model.js';
import type { Incident, Member } from '../incident.js';
import type { Test } from './conditions.js';
import { blankRow, isWritable, type MadeRow } from './made-row.js';
import { isIndexed, type Palette } from './palette.js';
import { testsOf } from './satisfy.js';

/** The row of each wait, made to meet one condition of its holder's and another of its waiter's. */
export function crossedRows(
  { members }: Incident,
  rowOf: (record: LoggedRecord | undefined) => MadeRow | undefined,
): MadeRow[] {
  return members.map((waiter, at) => {
    const [own] = indexedTestsOf(members[(at + 1) % members.length] as Member);
    const other = indexedTestsOf(waiter).find(({ column }) => column !== own?.column);
    const row = rowOf(waiter.wants.records[0]) ?? blankRow(waiter.table);
    for (const test of [own, other])
      if (test?.source.table === row.table) row.values[test.column.position] ??= test.examples[0];
    return row;
  });
}

/**
 * For each condition a row that meets it alone, after all the rows there are. Each must be added before the next is made.
 * @param oneBefore Also one before them all, for a condition that the statements share.
 */
export function* partialMatches(
  { members }: Incident,
  oneBefore: boolean,
  rows: MadeRow[],
  palette: Palette,
): Generator<MadeRow> {
  const tests = members.flatMap(indexedTestsOf);
  const isShared = (test: Test): boolean =>
    tests.some((other) => other !== test && other.column === test.column && other.examples.some(test.accepts));
  const before = oneBefore ? tests.filter(isShared).slice(0, 1) : [];
  for (const [at, { source, column, examples }] of [...before, ...tests].entries()) {
    const { table } = source;
    const row = blankRow(table);
    const key = table.clustered.parts[0]?.column;
    if (key && isWritable(key)) {
      for (const known of rows) if (known.table === table) palette.learn(table, key, known.values[key.position]);
      row.values[key.position] = palette.edge(table, key, at < before.length ? 'low' : 'high');
    }
    row.values[column.position] = examples[0];
    yield row;
  }
}

/** The two indexes that its statement merged, as `-- @index` takes them. Those that the log shows come first. */
export function mergedIndexes(member: Member, { members }: Incident): string | undefined {
  const tested = member.clue === 'index-merge' ? indexedTestsOf(member).map(({ column }) => column) : [];
  const usable = member.table.indexes.filter(
    ({ clustered, parts }) => !clustered && tested.some((own) => own === parts[0]?.column),
  );
  const isLogged = ({ name }: IndexDefinition): number => Number(members.some(({ index }) => index?.name === name));
  const names = usable.sort((a, b) => isLogged(b) - isLogged(a)).map(({ name }) => quoteName(name));
  return names.length > 1 ? names.slice(0, 2).join(', ') : undefined;
}

function indexedTestsOf(member: Member): Test[] {
  return testsOf(member).filter(({ source, column }) => isIndexed(source.table, column));
}
