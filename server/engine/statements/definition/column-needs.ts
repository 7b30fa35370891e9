import type { Dialect } from '../../../dialect/index.js';
import { printExpression } from '../../../sql/index.js';
import { type Column, findColumn, type TableDefinition } from '../../catalog/schema.js';
import type { Blocker, BlockingCause, Work } from '../../trace/definition-change.js';
import { charsetOf, type DataType } from '../../values/index.js';

/** What one part of an ALTER TABLE asks of the server. */
export interface Need {
  instant: boolean;
  /** Where the statement is not run instantly. */
  work: Work;
  /** Absent if writers can go on meanwhile. */
  blocker?: Blocker;
}

export interface Change {
  old: TableDefinition;
  altered: TableDefinition;
  /** The old name of each column that is kept, by its new name in lower case. */
  origins: ReadonlyMap<string, string>;
  /** The columns that a foreign key of another table refers to. */
  referenced: Column[];
  rules: Dialect['definition'];
  strict: boolean;
  checksForeignKeys: boolean;
}

export const INSTANT: Need = { instant: true, work: 'definition' };
export const IN_DEFINITION: Need = { instant: false, work: 'definition' };
export const REBUILD: Need = { instant: false, work: 'rebuild' };

export function blocking(work: Work, cause: BlockingCause, column?: Column): Need {
  return { instant: false, work, blocker: { cause, column: column?.name } };
}

/** A VARCHAR of up to this many bytes stores its length in one byte, and a longer one in two. */
const SHORT_LENGTH = 255;

const isVirtual = ({ generated }: Column): boolean => generated?.stored === false;
const declared = ({ columns }: TableDefinition): Column[] =>
  columns.filter(({ hidden }) => hidden === undefined || hidden === 'invisible');

/** Each column that is kept, before and after, in the new order. */
export function keptColumns({ old, altered, origins }: Change): [Column, Column][] {
  return declared(altered).flatMap((after): [Column, Column][] => {
    const before = findColumn(old, origins.get(after.name.toLowerCase()) ?? '');
    return before ? [[before, after]] : [];
  });
}

export function columnNeeds(change: Change): Need[] {
  const kept = keptColumns(change);
  const added = declared(change.altered).filter((column) => !kept.some(([, after]) => after === column));
  const dropped = declared(change.old).filter((column) => !kept.some(([before]) => before === column));
  const isReordered = kept.some(([before], at) => before.position < (kept[at - 1]?.[0].position ?? 0));
  const [virtual, stored] = [true, false].map((kind) =>
    [...added, ...dropped].some((each) => isVirtual(each) === kind),
  );
  const shiftsVirtual = kept.some(([before, after]) => isVirtual(before) && before.position !== after.position);
  const layout = [
    ...added.map((each) => addition(each, kept, change)),
    ...dropped.map((each) => removal(each, change)),
  ];
  // InnoDB changes virtual and stored columns together only instantly.
  const mixes = stored && (virtual || (shiftsVirtual && !change.rules.virtualColumnsShiftInPlace));
  return [
    ...layout,
    ...(mixes ? [{ ...blocking('copy', 'virtual-columns'), instant: !change.rules.instantWithoutRows }] : []),
    ...(isReordered ? [{ ...REBUILD, instant: change.rules.instantReorder && takesRowVersions(change) }] : []),
    ...kept.flatMap(([before, after]) => modification(before, after, change)),
  ];
}

function addition(column: Column, kept: [Column, Column][], change: Change): Need {
  if (isVirtual(column)) {
    const isRefused = change.old.partitioning && !change.rules.partitionsAddVirtualColumns;
    return isRefused ? blocking('copy', 'virtual-columns') : INSTANT;
  }
  if (column.generated) return blocking('copy', 'stored-column', column);
  if (column.autoIncrement) return blocking('rebuild', 'auto-increment', column);
  if (hasFormulaDefault(column)) return blocking('copy', 'expression-default', column);
  const isLast = kept.every(([, after]) => after.position < column.position || isVirtual(after));
  return { work: 'rebuild', instant: takesRowVersions(change) && (isLast || change.rules.instantColumnsAnywhere) };
}

function hasFormulaDefault({ default: value }: Column): boolean {
  if (value === undefined || value.kind === 'literal') return false;
  if (value.kind === 'unary') return value.operand.kind !== 'literal';
  return value.kind !== 'call' || !/^(NOW|CURRENT_TIMESTAMP|LOCALTIME(STAMP)?)$/.test(value.name);
}

function removal(column: Column, change: Change): Need {
  const instant = change.rules.dropsWithoutRebuild || !isIndexed(column, change.old);
  if (isVirtual(column)) return { work: 'definition', instant };
  return { work: 'rebuild', instant: instant && takesRowVersions(change) && change.rules.instantColumnsAnywhere };
}

/** Whether rows of several layouts can stand side by side. */
function takesRowVersions({ old }: Change): boolean {
  return old.source.options.rowFormat !== 'compressed' && !hasIndexOfType(old, 'fulltext');
}

export function hasIndexOfType({ source }: TableDefinition, type: 'fulltext' | 'spatial'): boolean {
  return source.constraints.some((each) => each.kind === 'index' && each.type === type);
}

function isIndexed({ name }: Column, { source }: TableDefinition): boolean {
  const isPart = (part: { source: unknown }): boolean => `${part.source}`.toLowerCase() === name.toLowerCase();
  return source.constraints.some((each) => each.kind === 'index' && each.parts.some(isPart));
}

function modification(before: Column, after: Column, change: Change): Need[] {
  const needs = [typeNeed(before, after, change)];
  if (before.name !== after.name)
    needs.push(change.rules.instantRename && !change.referenced.includes(before) ? INSTANT : IN_DEFINITION);
  if (before.autoIncrement !== after.autoIncrement && (after.autoIncrement || !change.rules.dropsWithoutRebuild))
    needs.push(blocking('copy', 'auto-increment', after));
  const isFree =
    change.rules.virtualFormulasChangeInstantly &&
    isVirtual(before) &&
    isVirtual(after) &&
    !isIndexed(before, change.old);
  if (formulaOf(before) !== formulaOf(after) && !isFree) needs.push(blocking('copy', 'formula', after));
  // Without strict mode a NULL must become a default, which only a copy does.
  if (before.nullable !== after.nullable)
    needs.push(after.nullable || change.strict ? REBUILD : blocking('copy', 'not-null-unchecked', after));
  return needs;
}

function formulaOf({ generated }: Column): string | undefined {
  return generated && `${generated.stored} ${printExpression(generated.expression).toLowerCase()}`;
}

export function typeNeed(before: Column, after: Column, { old, rules }: Change): Need {
  const [from, to] = [before.type, after.type];
  const copy = (cause: BlockingCause): Need => blocking('copy', cause, after);
  if (from.name !== to.name || from.unsigned !== to.unsigned || from.scale !== to.scale) return copy('column-type');
  const recodes = from.collation !== to.collation;
  if (recodes && !(rules.recodesInPlace && keepsBytes(from, to) && (rules.recodesIndexed || !isIndexed(before, old))))
    return copy('character-set');
  if (from.kind === 'enum' || from.kind === 'set') {
    const appends = from.members.every((member, at) => member === to.members[at]);
    if (!appends || memberBytes(from) !== memberBytes(to)) return copy('members');
  } else if (from.name === 'varchar' || from.name === 'varbinary') {
    const [had, has] = [bytesOf(from), bytesOf(to)];
    if (has < had || (has > had && !rules.widensInPlace)) return copy('column-type');
    const isShort = rules.shortValuesWiden && had <= SHORT_LENGTH / 2;
    if (!isShort && had <= SHORT_LENGTH && has > SHORT_LENGTH) return copy('length-prefix');
    if (has > had) return IN_DEFINITION;
  } else if (bytesOf(from) !== bytesOf(to)) return copy('column-type');
  const sortsAnew = recodes && from.collation?.charset === to.collation?.charset && isIndexed(before, old);
  if (sortsAnew) return { instant: false, work: 'index' };
  return recodes ? IN_DEFINITION : INSTANT;
}

function keepsBytes(from: DataType, to: DataType): boolean {
  const [before, after] = [from.collation?.charset, to.collation?.charset];
  return before === after || (before === 'utf8mb3' && after === 'utf8mb4');
}

function bytesOf(type: DataType): number {
  return type.kind === 'string' && !type.large ? type.length * charsetOf(type).maxBytes : type.length;
}

function memberBytes({ kind, members }: DataType): number {
  if (kind === 'enum') return members.length > 255 ? 2 : 1;
  return members.length > 32 ? 8 : Math.ceil(members.length / 8);
}
