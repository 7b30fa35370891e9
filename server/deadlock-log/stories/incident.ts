/** What the search starts from: the log's transactions, tied to the tables of one server version. */
import { list, unique } from '../../advice/wording/words.js';
import type { Dialect } from '../../dialect/index.js';
import type { ForeignKey, TableDefinition } from '../../engine/index.js';
import { type DataStatement, quoteName, tablesOf } from '../../sql/index.js';
import { type PlanClue, planClueOf } from '../clues.js';
import { indexOf, type Tables } from '../decode.js';
import type { LoggedDeadlock, LoggedLock, LoggedTransaction } from '../model.js';
import { type LoggedWait, sessionOf, waitsOf } from '../relations.js';
import { Schema } from '../schema/index.js';
import { tokensOf, treeOf, withLocalNames } from '../sql-text.js';
import { type Demand, demandOf } from './rows/demand.js';
import { givenRows } from './rows/given.js';
import { keyCondition, type MadeRow } from './rows/made-row.js';
import { Palette } from './rows/palette.js';
import { type Seeds, seedsOf } from './rows/seeds.js';
import { dataStatement, type LastStatement, lastStatement, mayBeCutOff } from './statements/last-statement.js';
import { standIn, type WaitedPlace } from './statements/stand-in.js';
import { withValues } from './statements/variables.js';

export interface Member extends WaitedPlace {
  transaction: LoggedTransaction;
  session: string;
  /** The next member's lock that it waits behind, if the log lists it. */
  behind: LoggedLock | undefined;
  last: LastStatement;
  statement: DataStatement;
  demand: Demand;
  clue: PlanClue | undefined;
}

export interface Incident {
  deadlock: LoggedDeadlock;
  dialect: Dialect;
  /** What NOW() gave. Absent when no statement asks. */
  time: string | undefined;
  /** Each waits for the next. */
  members: Member[];
  seeds: Seeds;
  /** Those that came with the schema. */
  givenRows: MadeRow[];
  /** The tables of the log's locks and statements. */
  involved: TableDefinition[];
  tables: Tables;
  childrenOf(table: TableDefinition): TableDefinition[];
  /** The statements that make the tables that are written, their parents, and those that only hold rows. */
  definitionsOf(
    written: readonly TableDefinition[],
    filled: readonly TableDefinition[],
  ): { sql: string; madeUp: boolean }[];
}

/** Why no search can begin, as a sentence. */
export class Obstacle {
  constructor(readonly reason: string) {}
}

/** The incident with the statements as logged and, if some may be cut off, one with stand-ins for those. */
export function incidentsOf(deadlock: LoggedDeadlock, schema: Schema, dialect: Dialect): Incident[] | Obstacle {
  const waits = waitsOf(deadlock);
  if (waits.length < 2 || waits.length < deadlock.transactions.length) {
    return new Obstacle('The log does not show what each transaction waited for.');
  }
  const catalogue = new Catalogue(schema, dialect);
  const isDoubtful = ({ sql }: LoggedTransaction, last: LastStatement): boolean =>
    last.origin === 'completed' || mayBeCutOff(sql);
  const first = incidentOf(deadlock, catalogue, () => false);
  if (first instanceof Obstacle) return first;
  if (!first.members.some(({ transaction, last }) => isDoubtful(transaction, last))) return [first];
  const second = incidentOf(deadlock, catalogue, isDoubtful);
  return second instanceof Obstacle ? [first] : [first, second];
}

function incidentOf(
  deadlock: LoggedDeadlock,
  catalogue: Catalogue,
  replaces: (transaction: LoggedTransaction, last: LastStatement) => boolean,
): Incident | Obstacle {
  const { tables, dialect } = catalogue;
  const seeds = seedsOf(deadlock, tables);
  const palette = new Palette(() => 'high');
  for (const row of seeds.rows) palette.learnRow(row);
  const time = timeOf(deadlock);
  const clock = time === undefined ? undefined : Date.parse(`${time.replace(' ', 'T')}Z`) / 1000;
  const members: Member[] = [];
  for (const wait of waitsOf(deadlock)) {
    const place = placeOf(wait, catalogue, seeds);
    if (place instanceof Obstacle) return place;
    const { waiter: transaction, behind } = wait;
    const session = sessionOf(transaction);
    const found = runnable(transaction, place, catalogue);
    if (found instanceof Obstacle) return found;
    const last: LastStatement =
      found && !replaces(transaction, found)
        ? found
        : { sql: standIn(place, transaction.sql, palette) ?? '', origin: 'stand-in' };
    const statement = dataStatement(last.sql);
    if (!statement) return new Obstacle(`Too little of ${session}'s statement is in the log.`);
    members.push({
      ...place,
      transaction,
      session,
      behind,
      last,
      statement,
      demand: demandOf(statement, tables, dialect, clock),
      clue: planClueOf(transaction, tables),
    });
  }
  const named = members.flatMap(({ table, statement }) => [table.name, ...tablesOf(statement).map(({ name }) => name)]);
  const missing = catalogue.obstacleFor(named);
  if (missing) return missing;
  const involved = unique([...named.flatMap((name) => tables(name) ?? []), ...seeds.rows.map(({ table }) => table)]);
  return {
    deadlock,
    dialect,
    time,
    members,
    seeds,
    involved,
    givenRows: givenRows(catalogue.schema, involved, tables, dialect),
    tables,
    childrenOf: (table) => catalogue.schema.childrenOf(table.name).flatMap((name) => tables(name) ?? []),
    definitionsOf: (written, filled) => catalogue.definitionsOf(written, filled),
  };
}

const READS_CLOCK =
  /^(?:NOW|SYSDATE|CUR(?:DATE|TIME)|(?:CURRENT|UTC)_(?:DATE|TIME|TIMESTAMP)|LOCALTIME(?:STAMP)?|UNIX_TIMESTAMP)$/;
/** For a log that has lost its time, or has one that no server's clock can show. */
const SOME_TIME = '2020-01-01 12:00:00';

function timeOf({ transactions, time }: LoggedDeadlock): string | undefined {
  if (!transactions.some(({ sql }) => tokensOf(sql).some(({ keyword }) => READS_CLOCK.test(keyword)))) return undefined;
  return time && time > '1971' && time < '2038' && !Number.isNaN(Date.parse(time)) ? time : SOME_TIME;
}

function placeOf({ wants, waiter }: LoggedWait, catalogue: Catalogue, seeds: Seeds): WaitedPlace | Obstacle {
  const name = wants.table || (tablesOf(treeOf(waiter.sql))[0]?.name ?? '');
  if (name === '') return new Obstacle(`The log does not name the table that ${sessionOf(waiter)} waited on.`);
  const table = catalogue.tables(name);
  if (!table) return catalogue.obstacleFor([name]) ?? new Obstacle(`The schema has no table ${name}.`);
  const index = indexOf(wants, table);
  if (wants.kind === 'record' && !index) {
    return new Obstacle(
      `The log waits on an index ${wants.index ?? ''} that ${table.name} lacks in the schema. Is it this server's definition?`,
    );
  }
  const [record] = wants.records;
  return { wants, table, index, row: record && seeds.rowOf.get(record) };
}

function runnable(
  transaction: LoggedTransaction,
  place: WaitedPlace,
  catalogue: Catalogue,
): LastStatement | Obstacle | undefined {
  const tree = treeOf(transaction.sql);
  if (tree.kind === 'unmodelled')
    return new Obstacle(`LockLens does not model ${tree.what}, which ${sessionOf(transaction)} runs.`);
  const { wants, index, row } = place;
  const condition =
    index && row && wants.extent !== 'insert-intention' ? keyCondition(index.parts, row.values) : undefined;
  const last = lastStatement(transaction.sql, wants, catalogue.tables, condition);
  if (!last) return undefined;
  const sql = withLocalNames(last.sql, (name) => catalogue.schema.spell(name));
  const filled = withValues(sql, place, catalogue.tables);
  return filled === sql ? { ...last, sql } : { sql: filled, origin: 'filled' };
}

/** The schema's tables, and a bare parent for each foreign key that points outside it. */
class Catalogue {
  readonly tables: Tables;
  private readonly madeUp = new Map<string, Schema>();

  constructor(
    readonly schema: Schema,
    readonly dialect: Dialect,
  ) {
    const defined = schema.tablesOn(dialect.name);
    this.tables = (name) => {
      const table = defined(name) ?? this.madeUp.get(name)?.tablesOn(dialect.name)(name);
      for (const key of table?.foreignKeys ?? []) {
        const isKnown = this.madeUp.has(key.parentTable) || defined(key.parentTable);
        if (!isKnown) this.madeUp.set(key.parentTable, new Schema(bareParent(key)));
      }
      return table;
    };
  }

  obstacleFor(names: string[]): Obstacle | undefined {
    const defined = this.schema.tablesOn(this.dialect.name);
    const missing = unique(names).filter((name) => !defined(name));
    const broken = missing.find((name) => this.schema.failureOf(name));
    if (broken) return new Obstacle(`The definition of ${broken} could not be read: ${this.schema.failureOf(broken)}`);
    return missing.length > 0
      ? new Obstacle(`It needs the output of SHOW CREATE TABLE for ${list(missing)}.`)
      : undefined;
  }

  definitionsOf(
    written: readonly TableDefinition[],
    filled: readonly TableDefinition[],
  ): { sql: string; madeUp: boolean }[] {
    const parents = written.flatMap(({ foreignKeys }) => foreignKeys.map((key) => key.parentTable));
    const names = unique([...written, ...filled].map(({ name }) => name).concat(parents));
    return [
      ...names
        .flatMap((name) => this.madeUp.get(name)?.statementsFor([name]) ?? [])
        .map((sql) => ({ sql, madeUp: true })),
      ...this.schema
        .statementsFor(names.filter((name) => !this.madeUp.has(name)))
        .map((sql) => ({ sql, madeUp: false })),
    ];
  }
}

function bareParent({ parentTable, parentColumns, columns }: ForeignKey): string {
  const names = columns.map(({ name }, at) => quoteName(parentColumns[at] ?? name));
  const definitions = columns.map(({ type }, at) => {
    const collation = type.collation ? ` COLLATE ${type.collation.name}` : '';
    return `${names[at]} ${type.sql}${collation} NOT NULL`;
  });
  return `CREATE TABLE ${quoteName(parentTable)} (${definitions.join(', ')}, PRIMARY KEY (${names.join(', ')}));`;
}
