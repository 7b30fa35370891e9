import { LIMITS, limitMessage } from '../../base/limits.js';
import { ER } from '../../base/server-errors.js';
import type { InsertStatement } from '../../sql/ast/index.js';
import type { Program } from '../catalog/programs.js';
import type { Row } from '../catalog/schema.js';
import { LimitReached, SqlError } from '../errors.js';
import { AutoIncrement } from '../innodb/rows/auto-increment.js';
import { DuplicateKey } from '../innodb/rows/index-entries.js';
import { lookUp } from '../innodb/rows/look-up.js';
import { partOf } from '../innodb/rows/row-writes.js';
import type { Running } from '../running.js';
import type { StatementFrame } from '../sessions/frame.js';
import type { Table } from '../storage/table.js';
import { changeRow, deleteRow, ignores, rowWrite, triggersOf } from '../table-access/row-changes.js';
import { enforceChecks } from '../table-access/row-rules.js';
import type { Outcome } from '../trace/trace.js';
import type { Value } from '../values/index.js';
import { type NewRows, openNewRows } from './insert-source.js';
import { Returning } from './returning.js';
import { prepareUpsert, sourceColumnsOf, type Upsert } from './upsert.js';
import { type RowCheck, throughView } from './view-insert.js';

/** INSERT, INSERT IGNORE, REPLACE and ON DUPLICATE KEY UPDATE. */
export function* insert(statement: InsertStatement, frame: StatementFrame): Running<Outcome> {
  const view = frame.hasViews ? yield* throughView(statement, frame) : undefined;
  if (!view) return yield* insertIntoTable(statement, frame);
  try {
    return yield* insertIntoTable(view.statement, frame, view.accepts);
  } catch (error) {
    throw view.reworded(error);
  }
}

function* insertIntoTable(statement: InsertStatement, frame: StatementFrame, accepts?: RowCheck): Running<Outcome> {
  const table = yield* frame.openTable(statement.table, 'write');
  const rows = yield* openNewRows(statement, table, sourceColumnsOf(statement, table), frame);
  const upsert = statement.onDuplicate && (yield* prepareUpsert(statement, table, rows, frame, accepts));
  return yield* new Insertion(statement, table, rows, upsert, frame).insertAll(accepts);
}

class Insertion {
  private readonly autoIncrement: AutoIncrement | undefined;
  private readonly returning: Returning | undefined;
  private readonly needsNumbers: boolean;
  private readonly lastTriggers: readonly Program[];

  constructor(
    private readonly statement: InsertStatement,
    private readonly table: Table,
    private readonly rows: NewRows,
    private readonly upsert: Upsert | undefined,
    private readonly frame: StatementFrame,
  ) {
    const column = table.definition.columns.find((candidate) => candidate.autoIncrement);
    this.autoIncrement = column && new AutoIncrement(frame, table, column, rows.count);
    this.returning = statement.returning && new Returning(statement.returning, table.definition, frame.environment);
    this.lastTriggers = triggersOf(frame, table.definition, 'after', 'insert');
    this.needsNumbers =
      column !== undefined ||
      table.definition.columns.at(-1)?.hidden === 'row-id' ||
      statement.partitions !== undefined;
  }

  *insertAll(accepts: RowCheck | undefined): Running<Outcome> {
    const { statement, rows, frame } = this;
    // With a DELETE trigger, InnoDB is not told that a duplicate will be replaced, and checks as for a plain INSERT.
    frame.transaction.overwritesDuplicates =
      (statement.replace && !this.hasDeleteTriggers) || this.upsert !== undefined;
    let affected = 0;
    for (let row = yield* rows.next(); row; row = yield* rows.next()) {
      if (++frame.instance.database.rowsInserted > LIMITS.rows) throw new LimitReached(limitMessage('rows'));
      frame.instance.budget.keepRow(row);
      if (accepts && !(yield* accepts(row))) continue;
      try {
        affected += yield* this.insertOne(row);
      } catch (error) {
        if (!statement.ignore || !ignores(error, frame)) throw error;
        this.autoIncrement?.notInserted();
      }
    }
    frame.environment.lastInsertId = this.autoIncrement?.first ?? frame.environment.lastInsertId;
    return this.returning?.outcome ?? { status: 'ok', affected };
  }

  /** Returns how many rows the server counts as affected. */
  private *insertOne(row: Value[]): Running<number> {
    const { table, frame, upsert } = this;
    enforceChecks(frame, table.definition, row);
    let ready = this.needsNumbers ? (): Running<void> => this.numberRow(row) : undefined;
    for (let deleted = 0; ; deleted++, ready = undefined) {
      try {
        yield* changeRow(rowWrite(frame, table, undefined, row), ready);
        if (this.autoIncrement) yield* this.autoIncrement.inserted(row);
        if (this.lastTriggers.length > 0) yield* this.afterInsert(row);
        this.returning?.add(row);
        return deleted + 1;
      } catch (error) {
        if (!(error instanceof DuplicateKey) || !(upsert || this.statement.replace)) throw error;
        const existing = yield* this.duplicateOf(error);
        if (!existing) throw error;
        if (upsert) {
          this.autoIncrement?.notInserted();
          const changed = yield* upsert(existing, row);
          this.returning?.add(changed ? this.updated(existing) : existing);
          return changed ? 2 : 0;
        }
        if (this.replacesInPlace(error)) return deleted + (yield* this.overwrite(existing, row));
        yield* deleteRow(frame, table, existing, { ignore: false, replacement: row });
      }
    }
  }

  private *duplicateOf({ address, key }: DuplicateKey): Running<Row | undefined> {
    const { table, frame } = this;
    if (table.definition.engine !== 'innodb') return table.index(address.index).find(key)?.row;
    return yield* lookUp(frame, table, address.index, key, 'X', 'duplicate-row').next();
  }

  /** The row that an upsert has just made of this one. */
  private updated(before: Row): Row {
    const { changes } = this.frame.transaction;
    const isOwn = ({ index, after }: (typeof changes)[number]): boolean =>
      index.address.index === this.table.definition.clustered && !after.deleteMarked;
    return changes.findLast(isOwn)?.after.row ?? before;
  }

  private get hasDeleteTriggers(): boolean {
    return (['before', 'after'] as const).some(
      (timing) => triggersOf(this.frame, this.table.definition, timing, 'delete').length > 0,
    );
  }

  private afterInsert(row: Value[]): Running<void> {
    return this.frame.programs.fireTriggers(
      this.lastTriggers,
      { table: this.table.definition, after: row },
      this.frame,
    );
  }

  private *numberRow(row: Value[]): Running<void> {
    const { table, statement, frame } = this;
    if (this.autoIncrement) yield* this.autoIncrement.fill(row);
    const last = table.definition.columns.at(-1);
    if (last?.hidden === 'row-id') row[last.position] = frame.instance.database.nextRowId++;
    if (statement.partitions && !statement.partitions.includes(table.parts[partOf(table, row)]?.name ?? '')) {
      throw new SqlError(ER.ROW_DOES_NOT_MATCH_GIVEN_PARTITION_SET, 'Found a row not matching the given partition set');
    }
  }

  /** When no later unique index could clash and no foreign key or trigger could notice, REPLACE updates the row it met. */
  private replacesInPlace({ address }: DuplicateKey): boolean {
    const { definition } = this.table;
    const isLastUnique = definition.indexes.findLast((index) => index.unique) === address.index;
    return isLastUnique && !this.hasDeleteTriggers && this.frame.instance.database.childrenOf(definition).length === 0;
  }

  private *overwrite(existing: Row, row: Value[]): Running<number> {
    const last = this.table.definition.columns.at(-1);
    if (last?.hidden === 'row-id') row[last.position] = existing[last.position] as Value;
    const changes = row.some((value, position) => value !== existing[position]);
    if (changes) yield* changeRow(rowWrite(this.frame, this.table, existing, row));
    if (this.autoIncrement) yield* this.autoIncrement.inserted(row);
    yield* this.afterInsert(row);
    this.returning?.add(row);
    return changes ? 2 : 1;
  }
}
