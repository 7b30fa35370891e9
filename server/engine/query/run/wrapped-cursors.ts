import type { IndexDefinition, Row } from '../../catalog/schema.js';
import type { ViewDefinition } from '../../catalog/view.js';
import type { Cursor } from '../../innodb/rows/scan.js';
import type { Running } from '../../running.js';
import type { StatementContext } from '../context.js';
import { keyOf } from './row-keys.js';

/** A multi-valued index leads to a row once for each member that is searched for. */
export class DistinctCursor implements Cursor {
  readonly provisional = false;
  private readonly seen = new Set<string>();

  constructor(
    private readonly cursor: Cursor,
    private readonly clustered: IndexDefinition,
  ) {}

  reject(): void {
    this.cursor.reject();
  }

  *next(): Running<Row | undefined> {
    const { cursor, seen, clustered } = this;
    let row = yield* cursor.next();
    while (row && seen.size === seen.add(JSON.stringify(keyOf(clustered, row).map(String))).size)
      row = yield* cursor.next();
    return row;
  }
}

/** Marks the locks of a table that the statement reaches through a view. */
export class ViewCursor implements Cursor {
  constructor(
    private readonly cursor: Cursor,
    private readonly view: ViewDefinition,
    private readonly context: StatementContext,
  ) {}

  get provisional(): boolean {
    return this.cursor.provisional;
  }

  reject(): void {
    this.cursor.reject();
  }

  next(): Running<Row | undefined> {
    return this.context.throughView(this.view, this.cursor.next());
  }
}
