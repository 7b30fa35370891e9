import { ER } from '../../../base/server-errors.js';
import type {
  ConstraintSpecification,
  CreateTableStatement,
  Expression,
  ForeignKeySpecification,
  IndexSpecification,
  KeyPartSpecification,
} from '../../../sql/ast/index.js';
import { printExpression } from '../../../sql/index.js';
import type { ResolvedName } from '../../catalog/names.js';
import { type Column, findColumn, type IndexDefinition, type KeyPart } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import { compileOverRow } from '../../table-access/row-rules.js';
import { type Environment, memberType, ROW_ID } from '../../values/index.js';

/** An index that the server made for a foreign key. It gives way to any later one that can do its job. */
export interface SettledIndex extends IndexSpecification {
  implied?: boolean;
}

type Declared = Omit<IndexDefinition, 'position' | 'clustered' | 'fields'>;

/** Gives each foreign key an index, and each constraint a name. */
export function settleConstraints({ table, constraints }: CreateTableStatement): ConstraintSpecification[] {
  const withImplied = constraints.flatMap((constraint): ConstraintSpecification[] =>
    constraint.kind === 'foreign-key' ? [impliedIndex(constraint), constraint] : [constraint],
  );
  const indexes = withImplied.filter((constraint): constraint is SettledIndex => constraint.kind === 'index');
  const needed = withImplied.filter((constraint) => constraint.kind !== 'index' || !isRedundant(constraint, indexes));
  const taken = new Set(needed.flatMap(({ kind, name }) => (name ? [`${kind} ${name.toLowerCase()}`] : [])));
  return needed.map((constraint) => {
    if (constraint.kind === 'index' && constraint.type === 'primary') return { ...constraint, name: 'PRIMARY' };
    if (constraint.name) return constraint;
    for (let number = 1; ; number++) {
      const name = automaticName(constraint, (table as ResolvedName).written, number);
      const key = `${constraint.kind} ${name.toLowerCase()}`;
      if (taken.has(key)) continue;
      taken.add(key);
      return { ...constraint, name };
    }
  });
}

/** The clustered index first. Hidden columns that the indexes need are added to `columns`. */
export function defineIndexes(
  { constraints }: CreateTableStatement,
  columns: Column[],
  environment: Environment,
  isHeap: boolean,
): IndexDefinition[] {
  const specifications = constraints.filter((constraint) => constraint.kind === 'index');
  checkNames(specifications);
  const declared = specifications
    .filter(({ type }) => type !== 'fulltext' && type !== 'spatial')
    .map(
      ({ name = '', type, parts, invisible }): Declared => ({
        name,
        unique: type !== 'plain',
        visible: !invisible,
        parts: parts.map((part) => definePart(part, columns, environment)),
      }),
    )
    .sort((a, b) => rankOf(a) - rankOf(b));
  // MyISAM and MEMORY keep rows in the order of their arrival, as InnoDB does without a primary key.
  if (isHeap || !declared[0] || rankOf(declared[0]) > PROMOTABLE) declared.unshift(hiddenClusteredIndex(columns));
  const rowKey = (declared[0] as Declared).parts;
  return declared.map((index, position) => {
    const lacking = rowKey.filter(
      ({ column }) => !index.parts.some((part) => part.column === column && part.prefixLength === undefined),
    );
    return {
      ...index,
      position,
      clustered: position === 0,
      members: index.parts.find(({ column }) => column.hidden === 'member')?.column,
      fields: position === 0 ? rowKey : [...index.parts, ...lacking],
    };
  });
}

/** The rank of a unique index that can stand in for a missing primary key. */
const PROMOTABLE = 1;

function rankOf({ name, unique, parts }: Declared): number {
  if (name === 'PRIMARY') return 0;
  if (!unique) return 5;
  const partial = parts.some(
    ({ prefixLength, column }) => prefixLength !== undefined || column.generated?.stored === false,
  );
  return PROMOTABLE + (parts.some((part) => part.column.nullable) ? 2 : 0) + (partial ? 1 : 0);
}

function hiddenClusteredIndex(columns: Column[]): Declared {
  const column: Column = {
    name: 'DB_ROW_ID',
    position: columns.length,
    type: ROW_ID,
    nullable: false,
    autoIncrement: false,
    hidden: 'row-id',
  };
  columns.push(column);
  return { name: 'GEN_CLUST_INDEX', unique: true, visible: false, parts: [{ column, descending: false }] };
}

function definePart(
  { source, prefixLength, descending }: KeyPartSpecification,
  columns: Column[],
  environment: Environment,
): KeyPart {
  const column =
    typeof source === 'string' ? findColumn({ columns }, source) : functionalColumn(source, columns, environment);
  if (!column) throw new SqlError(ER.KEY_COLUMN_DOES_NOT_EXITS, `Key column '${source}' doesn't exist in table`);
  const { large, length } = column.type;
  if (large && prefixLength === undefined)
    throw new SqlError(
      ER.BLOB_KEY_WITHOUT_LENGTH,
      `BLOB/TEXT column '${column.name}' used in key specification without a key length`,
    );
  const isPrefix = prefixLength !== undefined && (large || prefixLength < length);
  return {
    column,
    prefixLength: isPrefix ? prefixLength : undefined,
    descending: descending && environment.dialect.definition.descendingIndexes,
  };
}

function functionalColumn(expression: Expression, columns: Column[], environment: Environment): Column {
  if (expression.kind === 'cast' && expression.type.array) {
    const array = functionalColumn({ ...expression, type: { name: 'json' } }, columns, environment);
    const generated = { expression: expression.operand, stored: false };
    return { ...array, type: memberType(expression.type, environment.dialect), generated, hidden: 'member' };
  }
  const { type } = compileOverRow(expression, { columns }, environment);
  const position = columns.length;
  const column: Column = {
    name: printExpression(expression),
    position,
    type,
    nullable: true,
    autoIncrement: false,
    generated: { expression, stored: false },
    hidden: 'functional',
  };
  columns.push(column);
  return column;
}

function checkNames(indexes: IndexSpecification[]): void {
  const seen = new Set<string>();
  for (const { name = '' } of indexes) {
    if (seen.has(name.toLowerCase()))
      throw name === 'PRIMARY'
        ? new SqlError(ER.MULTIPLE_PRI_KEY, 'Multiple primary key defined')
        : new SqlError(ER.DUP_KEYNAME, `Duplicate key name '${name}'`);
    seen.add(name.toLowerCase());
  }
}

function impliedIndex({ name, indexName, columns }: ForeignKeySpecification): SettledIndex {
  return {
    kind: 'index',
    type: 'plain',
    name: name ?? indexName,
    parts: columns.map((source) => ({ source, descending: false })),
    invisible: false,
    implied: true,
  };
}

function isRedundant(index: SettledIndex, all: SettledIndex[]): boolean {
  const isPreferred = (other: SettledIndex): boolean =>
    !other.implied || other.parts.length > index.parts.length || all.indexOf(other) < all.indexOf(index);
  return (
    index.implied === true &&
    all.some(
      (other) =>
        other !== index &&
        isPreferred(other) &&
        startsWithColumns(
          other,
          index.parts.map((part) => `${part.source}`),
        ),
    )
  );
}

export function startsWithColumns({ type, parts }: IndexSpecification, columns: string[]): boolean {
  if (type === 'fulltext' || type === 'spatial') return false;
  return columns.every(
    (name, at) => `${parts[at]?.source}`.toLowerCase() === name.toLowerCase() && parts[at]?.prefixLength === undefined,
  );
}

function automaticName(constraint: ConstraintSpecification, table: string, number: number): string {
  if (constraint.kind !== 'index') return `${table}_${constraint.kind === 'check' ? 'chk' : 'ibfk'}_${number}`;
  const first = constraint.parts[0]?.source;
  return `${typeof first === 'string' ? first : 'functional_index'}${number > 1 ? `_${number}` : ''}`;
}
