import { type Column, findColumn, type TableDefinition } from '../../engine/index.js';
import { insertedColumns } from '../../placeholders/uses.js';
import {
  childrenOf,
  type Expression,
  type InsertStatement,
  parseStatement,
  type QueryBlock,
  type Statement,
  type TableSource,
} from '../../sql/index.js';
import type { Field, Schema } from '../schema.js';
import { HOLE, splitLiterals } from './literals.js';

/** What a statement says of one row or one search. A slot is the number of one of its literals. */
export interface Access {
  table: TableDefinition;
  role: 'select' | 'update' | 'delete' | 'insert' | 'upsert';
  /** The columns that it holds equal to a literal, or inserts one into. */
  keys: Map<Column, number>;
  /** The columns that it sets to a literal. */
  stored: Map<Column, number>;
  /** The columns that the application gets back, with their headings. */
  returned: Map<Column, string>;
  /** It is one of an IN list's values, which the server takes in index order. */
  listed: boolean;
}

/** What statements have in common that differ only in their literals. */
export interface Shape {
  /** With `?` for each literal, and one item for each list. */
  text: string;
  /** The text round the literals. */
  pieces: string[];
  statement: Statement;
  accesses: Access[];
  /** For each slot, the column that it is compared with or stored in. */
  fields: (Field | undefined)[];
  /** It is anything but a plain SELECT. */
  locks: boolean;
  /** The slot of its LIMIT. */
  limit?: number;
}

/** Each literal is parsed as this plus its slot, so the tree tells where each went. */
const FIRST_MARK = 7_000_000;
/** Lists of every length are each a shape. Past this many, they are worked out anew. */
const MOST_KEPT = 20_000;

export class Shapes {
  private readonly known = new Map<string, Shape>();

  constructor(private readonly schema: Schema) {}

  read(sql: string): { shape: Shape; literals: string[] } {
    const { outline, literals } = splitLiterals(sql);
    let shape = this.known.get(outline);
    if (!shape) {
      if (this.known.size >= MOST_KEPT) this.known.clear();
      shape = new ShapeReader(this.schema, outline, literals).shape;
      this.known.set(outline, shape);
    }
    return { shape, literals };
  }
}

export function fill({ pieces }: Pick<Shape, 'pieces'>, literals: readonly string[]): string {
  return pieces.reduce((sql, piece, at) => sql + literals[at - 1] + piece);
}

type Block = Partial<Pick<QueryBlock, 'from' | 'where' | 'items' | 'limit' | 'locking'>>;

class ShapeReader {
  readonly shape: Shape;

  constructor(
    private readonly schema: Schema,
    outline: string,
    literals: string[],
  ) {
    const pieces = outline.split(HOLE);
    const marks = literals.map((literal, at) =>
      /['"]$/.test(literal) ? `'${FIRST_MARK + at}'` : `${FIRST_MARK + at}`,
    );
    const { grammar } = schema.setup.dialect;
    const marked = parseStatement(fill({ pieces }, marks), grammar);
    const statement = marked.kind === 'invalid' ? parseStatement(fill({ pieces }, literals), grammar) : marked;
    const blocks = blocksIn(statement);
    const locks = statement.kind !== 'select' || blocks.some(({ locking }) => locking?.length);
    this.shape = { text: textOf(outline), pieces, statement, accesses: [], fields: [], locks };
    if (statement.kind === 'insert') this.readInsert(statement);
    const top = statement.kind === 'select' ? statement.query : statement;
    for (const block of blocks) this.readBlock(block, block === top);
  }

  private readInsert(statement: InsertStatement): void {
    const table = this.schema.table(statement.table.name);
    if (!table || statement.source.kind !== 'values') return;
    const columns = insertedColumns(statement, table).map((name) => findColumn(table, name));
    const role = statement.replace || statement.ignore || statement.onDuplicate ? 'upsert' : 'insert';
    for (const row of statement.source.rows) {
      const access = this.open(table, role);
      for (const [at, column] of columns.entries()) if (column) this.note(access.keys, { table, column }, row[at]);
    }
  }

  private readBlock(block: Block, isTop: boolean): void {
    const { statement } = this.shape;
    const role = isTop && (statement.kind === 'update' || statement.kind === 'delete') ? statement.kind : 'select';
    const named = new Map<string, Access>();
    const conditions = [block.where];
    const visit = (source: TableSource): void => {
      const table = source.kind === 'table' && this.schema.table(source.table.name);
      if (table) named.set((source.alias ?? source.table.name).toLowerCase(), this.open(table, role));
      if (source.kind !== 'join') return;
      conditions.push(source.on);
      for (const side of [source.left, source.right]) visit(side);
    };
    visit(block.from as TableSource);
    const find = (node: Expression): [Access, Field] | [] => {
      for (const [alias, access] of node.kind === 'column' ? named : []) {
        const column =
          node.kind === 'column' &&
          (node.table?.toLowerCase() ?? alias) === alias &&
          findColumn(access.table, node.name);
        if (column) return [access, { table: access.table, column }];
      }
      return [];
    };
    if (isTop) this.shape.limit = slotOf(block.limit?.count);
    for (const { column, value } of isTop && statement.kind === 'update' ? statement.assignments : []) {
      const [access, field] = find(column);
      if (access && field) this.note(access.stored, field, value);
    }
    for (const item of isTop ? (block.items ?? []) : []) {
      const [access, field] = item.kind === 'expression' ? find(item.expression) : [];
      if (access && field && item.kind === 'expression')
        access.returned.set(field.column, item.alias ?? field.column.name);
      for (const [alias, { table, returned }] of item.kind === 'all' ? named : []) {
        if (item.kind === 'all' && (item.table?.toLowerCase() ?? alias) !== alias) continue;
        for (const column of table.columns) if (!column.hidden) returned.set(column, column.name);
      }
    }
    this.readConditions(conditions.flatMap(termsOf), find);
  }

  private readConditions(terms: Expression[], find: (node: Expression) => [Access, Field] | []): void {
    const lists = new Map<Access, [Field, Expression[]]>();
    const visit = (term: Expression, holds: boolean): void => {
      const children = childrenOf(term);
      const [subject, ...values] =
        term.kind === 'comparison' && term.right.kind === 'column' ? children.toReversed() : children;
      const [access, field] = subject && (term.kind === 'comparison' || term.kind === 'in') ? find(subject) : [];
      if (!access || !field) {
        for (const child of children) visit(child, false);
        return;
      }
      const pins = holds && (term.kind === 'in' ? !term.negated : term.kind === 'comparison' && term.operator === '=');
      if (pins && values.length > 1 && !lists.has(access)) lists.set(access, [field, values]);
      for (const value of values) this.note(pins && values.length === 1 ? access.keys : new Map(), field, value);
    };
    for (const term of terms) visit(term, true);
    for (const [access, [field, values]] of lists) {
      const each = values.map((value) => {
        const keys = new Map(access.keys);
        this.note(keys, field, value);
        return { ...access, keys, listed: true };
      });
      this.shape.accesses = this.shape.accesses.flatMap((one) => (one === access ? each : one));
    }
  }

  private open(table: TableDefinition, role: Access['role']): Access {
    const access = { table, role, keys: new Map(), stored: new Map(), returned: new Map(), listed: false };
    this.shape.accesses.push(access);
    return access;
  }

  private note(slots: Map<Column, number>, field: Field, value: Expression | undefined): void {
    const slot = slotOf(value);
    if (slot === undefined || slot >= this.shape.pieces.length - 1) return;
    slots.set(field.column, slot);
    this.shape.fields[slot] = field;
  }
}

function slotOf(value: Expression | undefined): number | undefined {
  const slot = value?.kind === 'literal' ? Number(value.text) - FIRST_MARK : -1;
  return Number.isInteger(slot) && slot >= 0 ? slot : undefined;
}

function termsOf(condition: Expression | undefined): Expression[] {
  return condition?.kind === 'and' ? condition.operands.flatMap(termsOf) : condition ? [condition] : [];
}

/** Every part of a statement that has a FROM of its own. */
function blocksIn(node: object): Block[] {
  const inner = Object.values(node).flatMap((child) => (typeof child === 'object' && child ? blocksIn(child) : []));
  return 'from' in node && node.from ? [node as Block, ...inner] : inner;
}

function textOf(outline: string): string {
  return outline
    .replaceAll(HOLE, '?')
    .replace(/\s+/g, ' ')
    .replace(/\b(IN ?\(\?)(?: ?, ?\?)+/gi, '$1')
    .replace(/(\((?:[^()]|\([^()]*\))*\))(?: ?, ?\1)+/g, '$1')
    .replace(/(WHEN \? THEN \? )\1+/gi, '$1');
}
