/** The part of the schema and its rows that one deadlock needs. */
import { deadlocksOf, executionsOf } from '../../advice/subject.js';
import { groupBy, unique } from '../../advice/wording/words.js';
import { prepare, Simulation, SUPREMUM, type TableDefinition, type Trace } from '../../engine/index.js';
import { Interleaving, replayWitness, type Witness, Workload } from '../../explore/index.js';
import { quoteName } from '../../sql/index.js';
import type { SetupStatement, Transcript } from '../../transcript/index.js';
import type { Claim } from '../pairs/claims.js';
import type { Evidence } from '../patterns/model.js';
import { literalIn, type Row } from '../rows/stored-rows.js';

/** How many rows that nobody locks are added to each table, in turn, until the optimizer chooses as it did. */
const BYSTANDERS = [0, 6, 40];

/** A transcript with no sessions. It has the whole set-up if no less gives the same deadlock by the same plans. */
export function excerptFor(
  trace: Trace,
  schedule: Pick<Witness, 'programs' | 'rules' | 'turns'>,
  needs: { claims: Claim[]; tables: TableDefinition[] },
  evidence: Evidence,
): Transcript {
  const { schema, rows } = evidence;
  const initial = trace.initial.fork();
  const locked = executionsOf(trace)
    .flatMap(({ locks }) => locks.filter((lock) => 'record' in lock))
    .flatMap(({ address, record, extent }) => {
      // The record below a gap is kept too, so that the gap is the one that the finding names.
      const ends = [record, extent === 'record' ? undefined : initial.index(address)?.before(record)];
      return ends.flatMap((end) => (end && end !== SUPREMUM ? { table: address.table, row: end.row } : []));
    });
  const used = groupBy([...locked, ...needs.claims], ({ table }) => table);
  const tables = unique([...needs.tables, ...used.keys()]);
  const wanted = (table: TableDefinition): Row[] =>
    (used.get(table) ?? []).flatMap(({ row }) =>
      row ? [rows.original(table, row)].filter((one) => one !== undefined) : [],
    );
  const definitions = definitionsOf(tables, evidence);
  for (const extra of definitions ? BYSTANDERS : []) {
    const inserts = tables.flatMap((table) => {
      const kept = new Set([...wanted(table), ...rows.of(table).slice(0, extra)]);
      return insertOf(
        table,
        rows.of(table).filter((row) => kept.has(row)),
      );
    });
    const statements = [...(definitions ?? []), ...inserts];
    const hasKeys = definitions?.some((sql) => sql.includes(' FOREIGN KEY '));
    const setup = hasKeys ? ['SET foreign_key_checks = 0', ...statements, 'SET foreign_key_checks = 1'] : statements;
    const transcript = { ...schema.transcript, problems: [], setup: setup.map(statementOf) };
    const prepared = prepare(transcript, schema.source);
    if (prepared.problems.length > 0) continue;
    const run = new Interleaving(new Workload(prepared, schedule.programs), schedule.rules).follow(schedule.turns);
    const repeats = run.deadlock && run.turns === schedule.turns.length;
    if (repeats && storyOf(replayWitness({ setup: prepared }, schedule)) === storyOf(trace)) return transcript;
  }
  return schema.transcript;
}

function storyOf(trace: Trace): string {
  return JSON.stringify([
    deadlocksOf(trace).map(({ cycle }) =>
      cycle.map(({ execution, waitsFor }) => [execution.entry.line, waitsFor.reason]),
    ),
    executionsOf(trace).map(({ plans, locks }) => [
      locks.some(({ kind }) => kind === 'record') && plans.map(({ index, access }) => [index.name, access]),
      locks.filter(({ kind }) => kind === 'implicit').length,
    ]),
  ]);
}

/** Without the foreign keys to tables that are left out. Undefined if some table cannot be printed. */
function definitionsOf(tables: TableDefinition[], { schema }: Evidence): string[] | undefined {
  const simulation = new Simulation(schema.setup, ['reader'], 'prompt');
  const texts = tables.map((table) => {
    const shown = simulation.start({
      ...statementOf(`SHOW CREATE TABLE ${quoteName(table.name)}`),
      kind: 'statement',
      session: 'reader',
    });
    simulation.settle();
    const text = 'rows' in shown.outcome ? shown.outcome.rows[0]?.[1] : undefined;
    const dropped = table.foreignKeys.filter(
      ({ parentTable }) => !tables.includes(schema.table(parentTable) as TableDefinition),
    );
    const isDropped = (line: string): boolean =>
      dropped.some(({ name }) => line.startsWith(`  CONSTRAINT \`${name}\` FOREIGN`));
    const isNumbered = table.columns.some(({ autoIncrement }) => autoIncrement);
    const counter = isNumbered
      ? ` AUTO_INCREMENT=${simulation.instance.database.table(table.name)?.nextAutoIncrement}`
      : '';
    return (
      text &&
      `${text
        .split('\n')
        .filter((line) => !isDropped(line))
        .join('\n')
        .replace(/,\n\)/, '\n)')}${counter}`
    );
  });
  return texts.every((text): text is string => Boolean(text)) ? texts : undefined;
}

function insertOf(table: TableDefinition, rows: Row[]): string[] {
  const columns = table.columns.filter(({ generated, hidden }) => !generated && hidden !== 'row-id');
  const names =
    columns.length < table.columns.filter(({ hidden }) => hidden !== 'row-id').length ||
    columns.some(({ hidden }) => hidden);
  const head = names ? ` (${columns.map(({ name }) => quoteName(name)).join(', ')})` : '';
  const tuples = rows.map((row) => `(${columns.map((column) => literalIn(row, column)).join(', ')})`);
  return rows.length > 0 ? [`INSERT INTO ${quoteName(table.name)}${head} VALUES\n  ${tuples.join(',\n  ')}`] : [];
}

function statementOf(sql: string): SetupStatement {
  return { sql, line: 1, span: { start: 0, end: 0 } };
}
