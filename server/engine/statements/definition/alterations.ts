import { ER } from '../../../base/server-errors.js';
import type {
  Alteration,
  ColumnPosition,
  ColumnSpecification,
  ConstraintSpecification,
  CreateTableStatement,
} from '../../../sql/ast/index.js';
import { SqlError } from '../../errors.js';
import { startsWithColumns } from './define-indexes.js';

/** A table's CREATE TABLE as the alterations so far leave it. */
export interface Draft extends CreateTableStatement {
  /** The old name of each column that is kept, by its new name in lower case. */
  origins: Map<string, string>;
}

const same = (a: unknown, b: string): boolean => typeof a === 'string' && a.toLowerCase() === b.toLowerCase();

export function applyAlterations(source: CreateTableStatement, alterations: Alteration[]): Draft {
  const draft: Draft = { ...source, origins: new Map(source.columns.map(({ name }) => [name.toLowerCase(), name])) };
  // The server drops before it adds, whatever the order written.
  const drops = alterations.filter(({ kind }) => kind.startsWith('drop-'));
  for (const alteration of [...drops, ...alterations.filter((each) => !drops.includes(each))]) apply(draft, alteration);
  for (const constraint of source.constraints)
    if (constraint.kind === 'foreign-key') checkStillIndexed(draft, source, constraint.name ?? '');
  return draft;
}

export function isWanted({ onlyIf }: Alteration, { columns, constraints }: CreateTableStatement): boolean {
  const objects = onlyIf?.object === 'column' ? columns : constraints;
  return !onlyIf || objects.some(({ name }) => same(name, onlyIf.name)) === onlyIf.exists;
}

function apply(draft: Draft, alteration: Alteration): void {
  switch (alteration.kind) {
    case 'add-column':
      place(draft, alteration.column, alteration.position, draft.columns.length);
      break;
    case 'change-column':
      changeColumn(draft, alteration.name, alteration.column, alteration.position);
      break;
    case 'rename-column':
      changeColumn(draft, alteration.name, { ...columnNamed(draft, alteration.name), name: alteration.to });
      break;
    case 'set-default':
      changeColumn(draft, alteration.name, { ...columnNamed(draft, alteration.name), default: alteration.default });
      break;
    case 'column-visibility':
      changeColumn(draft, alteration.name, { ...columnNamed(draft, alteration.name), invisible: alteration.invisible });
      break;
    case 'enforce-check':
      enforceCheck(draft, alteration.name, alteration.enforced);
      break;
    case 'drop-column':
      dropColumn(draft, alteration.name);
      break;
    case 'add-constraint':
      draft.constraints = [...draft.constraints, alteration.constraint];
      break;
    case 'drop-index':
    case 'drop-foreign-key':
    case 'drop-constraint':
      dropConstraint(draft, alteration.kind, alteration.name);
      break;
    case 'rename-index':
    case 'index-visibility':
      changeIndex(
        draft,
        alteration.name,
        'to' in alteration ? { name: alteration.to } : { invisible: alteration.invisible },
      );
      break;
    case 'rename-table':
      draft.table = alteration.to;
      break;
    case 'partition-by':
      draft.partitioning = alteration.partitioning;
      break;
    case 'options':
      changeOptions(draft, alteration);
  }
}

function columnNamed(draft: Draft, name: string): ColumnSpecification {
  const column = draft.columns.find((candidate) => same(candidate.name, name));
  if (!column) throw new SqlError(ER.BAD_FIELD_ERROR, `Unknown column '${name}' in '${draft.table.name}'`);
  return column;
}

function place(
  draft: Draft,
  column: ColumnSpecification,
  position: ColumnPosition | undefined,
  otherwise: number,
): void {
  const at =
    position === 'first' ? 0 : position ? draft.columns.indexOf(columnNamed(draft, position.after)) + 1 : otherwise;
  draft.columns = draft.columns.toSpliced(at, 0, column);
}

function changeColumn(draft: Draft, name: string, column: ColumnSpecification, position?: ColumnPosition): void {
  const at = draft.columns.indexOf(columnNamed(draft, name));
  draft.columns = draft.columns.toSpliced(at, 1);
  place(draft, column, position, at);
  const origin = draft.origins.get(name.toLowerCase());
  draft.origins.delete(name.toLowerCase());
  if (origin) draft.origins.set(column.name.toLowerCase(), origin);
  draft.constraints = draft.constraints.map((constraint) => {
    if (constraint.kind === 'check') return constraint;
    if (constraint.kind === 'foreign-key')
      return { ...constraint, columns: constraint.columns.map((each) => (same(each, name) ? column.name : each)) };
    return {
      ...constraint,
      parts: constraint.parts.map((part) => (same(part.source, name) ? { ...part, source: column.name } : part)),
    };
  });
}

function dropColumn(draft: Draft, name: string): void {
  if (!draft.origins.delete(name.toLowerCase())) throw cannotDrop(name);
  draft.columns = draft.columns.filter((column) => !same(column.name, name));
  if (draft.columns.length === 0)
    throw new SqlError(
      ER.CANT_REMOVE_ALL_FIELDS,
      "You can't delete all columns with ALTER TABLE; use DROP TABLE instead",
    );
  draft.constraints = draft.constraints.flatMap((constraint): ConstraintSpecification[] => {
    if (constraint.kind !== 'index') return [constraint];
    const parts = constraint.parts.filter((part) => !same(part.source, name));
    return parts.length > 0 ? [{ ...constraint, parts }] : [];
  });
}

function dropConstraint(draft: Draft, kind: 'drop-index' | 'drop-foreign-key' | 'drop-constraint', name: string): void {
  const named = draft.constraints.filter((constraint) => same(constraint.name, name));
  const index = named.find((constraint) => constraint.kind === 'index');
  const other = named.find((constraint) => constraint.kind !== 'index');
  const dropped = kind === 'drop-index' ? index : kind === 'drop-foreign-key' ? other : (other ?? index);
  if (!dropped) throw cannotDrop(name);
  draft.constraints = draft.constraints.filter((constraint) => constraint !== dropped);
}

function enforceCheck(draft: Draft, name: string, enforced: boolean): void {
  const check = draft.constraints.find((constraint) => constraint.kind === 'check' && same(constraint.name, name));
  if (!check)
    throw new SqlError(ER.CHECK_CONSTRAINT_NOT_FOUND, `Check constraint '${name}' is not found in the table.`);
  draft.constraints = draft.constraints.map((each) => (each === check ? { ...each, enforced } : each));
}

function changeIndex(draft: Draft, name: string, change: { name: string } | { invisible: boolean }): void {
  const index = draft.constraints.find((constraint) => constraint.kind === 'index' && same(constraint.name, name));
  if (!index) throw new SqlError(ER.KEY_DOES_NOT_EXITS, `Key '${name}' doesn't exist in table '${draft.table.name}'`);
  draft.constraints = draft.constraints.map((constraint) =>
    constraint === index ? { ...constraint, ...change } : constraint,
  );
}

/** A new default character set leaves the existing columns as they are, unless they are converted. */
function changeOptions(draft: Draft, { options, convert }: Alteration & { kind: 'options' }): void {
  const old = draft.options;
  const recodes = options.charset !== undefined || options.collation !== undefined;
  draft.options = {
    engine: options.engine ?? old.engine,
    autoIncrement: options.autoIncrement,
    rowFormat: options.rowFormat ?? old.rowFormat,
    charset: (recodes ? options : old).charset,
    collation: (recodes ? options : old).collation,
  };
  if (!recodes) return;
  draft.columns = draft.columns.map((column) => {
    if (!convert && (column.type.charset || column.type.collation)) return column;
    const { charset, collation } = convert ? options : old;
    return { ...column, type: { ...column.type, charset, collation } };
  });
}

function checkStillIndexed(draft: Draft, source: CreateTableStatement, name: string): void {
  const foreignKey = draft.constraints.find(
    (constraint) => constraint.kind === 'foreign-key' && constraint.name === name,
  );
  if (foreignKey?.kind !== 'foreign-key') return;
  const lost = foreignKey.columns.find((column) => !draft.columns.some((kept) => same(kept.name, column)));
  if (lost)
    throw new SqlError(
      ER.FK_COLUMN_CANNOT_DROP,
      `Cannot drop column '${lost}': needed in a foreign key constraint '${name}'`,
    );
  const serves = (constraint: ConstraintSpecification): boolean =>
    constraint.kind === 'index' && startsWithColumns(constraint, foreignKey.columns);
  if (!draft.constraints.some(serves))
    throw new SqlError(
      ER.DROP_INDEX_FK,
      `Cannot drop index '${source.constraints.find(serves)?.name}': needed in a foreign key constraint`,
    );
}

function cannotDrop(name: string): SqlError {
  return new SqlError(ER.CANT_DROP_FIELD_OR_KEY, `Can't DROP '${name}'; check that column/key exists`);
}
