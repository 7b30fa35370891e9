import { backticked } from '../../sql/index.js';
import { assumedAt } from '../items.js';
import type { Problem } from '../model.js';
import type { Draft } from './drafts.js';
import { roleOf, tableOf } from './set-up.js';

const MOST_PASTED_TABLES = 10_000;
const WHOLE_TABLE = /^select\s+\*\s+from\s+(?:`?[\w$]+`?\.)?(`?([\w$]+)`?)(?:\s+order\s+by\s+[\w`]+)?$/i;

/** Tables that SHOW CREATE TABLE printed become set-up, parents first, unless a statement creates them anyway. */
export function withPastedTables(drafts: Draft[]): Draft[] {
  if (!drafts.some((draft) => draft.kind === 'definition')) return drafts;
  const others = drafts.filter(
    (draft, at) =>
      draft.kind !== 'definition' && !(drafts[at + 1]?.kind === 'definition' && /^show\s/i.test(draft.sql)),
  );
  const created = new Set(others.filter((draft) => roleOf(draft.sql) === 'creates').map((draft) => tableOf(draft.sql)));
  const pasted = new Map<string | undefined, Draft>();
  for (const draft of drafts) {
    const table = draft.kind === 'definition' ? tableOf(draft.sql) : undefined;
    if (table && !created.has(table) && !pasted.has(table)) pasted.set(table, draft);
  }
  const definitions = parentsFirst(pasted);
  const leading = others.findIndex(
    (draft) => draft.session !== undefined || !/^(?:use|drop|create)\b/i.test(draft.sql),
  );
  return others.toSpliced(leading < 0 ? others.length : leading, 0, ...definitions.slice(0, MOST_PASTED_TABLES));
}

function parentsFirst(tables: Map<string | undefined, Draft>): Draft[] {
  const ordered = new Set<Draft>();
  const entered = new Set<Draft>();
  const stack = [...tables.values()].reverse();
  for (let draft = stack.pop(); draft; draft = stack.pop()) {
    if (entered.has(draft)) {
      ordered.add(draft);
      continue;
    }
    entered.add(draft);
    stack.push(draft);
    for (const [, name] of draft.sql.matchAll(/\bREFERENCES `?([\w$]+)/gi)) {
      const parent = tables.get(name?.toLowerCase());
      if (parent && !entered.has(parent)) stack.push(parent);
    }
  }
  return [...ordered];
}

/** Authors often show a table's rows, and not the INSERT that made them. Such a result fills a table that has none. */
export function loadPastedRows(setup: Draft[], script: Draft[], problems: Problem[]): void {
  const shown = [...setup, ...script].filter(
    (draft) => draft.pasted?.result.status === 'rows' && WHOLE_TABLE.test(draft.sql),
  );
  if (shown.length === 0) return;
  const empty = emptyTablesOf(setup);
  const firstWrite =
    script.find((draft) => /^(?:insert|replace|update|delete)\b/i.test(draft.sql))?.span.start ?? Infinity;
  for (const { sql, span, pasted } of shown) {
    if (pasted?.result.status !== 'rows' || pasted.result.rows.length === 0 || span.start > firstWrite) continue;
    const [, spelled = '', table = ''] = WHOLE_TABLE.exec(sql) ?? [];
    if (!empty.delete(table.toLowerCase())) continue;
    const insert = insertOf(spelled, pasted.result);
    setup.push({ kind: 'statement', line: pasted.line, span: pasted.span, session: undefined, sql: insert });
    problems.push(assumedAt(pasted, `No statement fills ${table}, so it starts with the rows shown here.`));
  }
}

function emptyTablesOf(setup: Draft[]): Set<string | undefined> {
  const empty = new Set<string | undefined>();
  for (const { sql } of setup) {
    if (roleOf(sql) === 'creates') empty.add(tableOf(sql));
    else if (roleOf(sql) === 'loads') empty.delete(tableOf(sql));
  }
  return empty;
}

function insertOf(table: string, { columns, rows }: { columns: string[]; rows: (string | null)[][] }): string {
  const names = columns.map(backticked);
  const tuples = rows.map((row) => `(${row.map(literal).join(', ')})`);
  return `INSERT INTO ${table} (${names.join(', ')}) VALUES ${tuples.join(', ')}`;
}

function literal(value: string | null): string {
  if (value === null) return 'NULL';
  return /^(?:0|-?[1-9]\d{0,14}|0x(?:[\dA-F]{2})+)$/.test(value) ? value : `'${value.replace(/['\\]/g, '$&$&')}'`;
}
