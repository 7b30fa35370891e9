import type { SelectItem } from '../../sql/ast/index.js';
import type { Row, TableDefinition } from '../catalog/schema.js';
import { columnOf, compileOverRow } from '../table-access/row-rules.js';
import type { Outcome } from '../trace/trace.js';
import { type Compiled, displayText, type Environment } from '../values/index.js';

/** The result of RETURNING, from the rows as a statement writes or deletes them. */
export class Returning {
  private readonly items: { label: string; value: Compiled }[];
  private readonly rows: (string | null)[][] = [];

  constructor(
    items: SelectItem[],
    table: TableDefinition,
    private readonly environment: Environment,
  ) {
    const all = table.columns.flatMap((column) =>
      column.hidden ? [] : { label: column.name, value: columnOf(column, 0) },
    );
    this.items = items.flatMap((item) =>
      item.kind === 'all' ? all : { label: item.label, value: compileOverRow(item.expression, table, environment) },
    );
  }

  add(row: Row): void {
    const inputs = { environment: this.environment, rows: [row] };
    this.rows.push(this.items.map(({ value }) => displayText(value.evaluate(inputs), value.type)));
  }

  get outcome(): Outcome {
    return { status: 'ok', columns: this.items.map(({ label }) => label), rows: this.rows };
  }
}
