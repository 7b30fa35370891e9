import { ER } from '../../../base/server-errors.js';
import type { Alteration, AlterTableStatement } from '../../../sql/ast/index.js';
import { findColumn, type TableDefinition } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { StatementFrame } from '../../sessions/frame.js';
import { type Blocker, type BlockingCause, type DefinitionChange, WORK } from '../../trace/definition-change.js';
import { needsOf } from './alter-needs.js';
import { type Change, keptColumns, type Need } from './column-needs.js';

type Request = Pick<AlterTableStatement, 'alterations' | 'algorithm' | 'lock'>;

/** The SQL layer rules these out before InnoDB is asked. */
const NEVER_IN_PLACE: BlockingCause[] = ['check', 'row-order', 'partitioning', 'engine'];
/** InnoDB refuses these without giving a reason, which makes for another error. */
const UNEXPLAINED: BlockingCause[] = ['stored-column', 'expression-default', 'formula'];

export function instantChange(table: string): DefinitionChange {
  return { table, algorithm: 'instant', work: 'definition', blocks: 'nothing', blockers: [] };
}

export function changeOf(
  old: TableDefinition,
  altered: TableDefinition,
  origins: Change['origins'],
  { dialect, session, instance }: StatementFrame,
): Change {
  const referenced = instance.database.childrenOf(old).flatMap(({ foreignKey }) => foreignKey.parentColumns);
  return {
    old,
    altered,
    origins,
    referenced: referenced.flatMap((name) => findColumn(old, name) ?? []),
    rules: dialect.definition,
    strict: session.isStrict,
    checksForeignKeys: session.isOn('foreign_key_checks'),
  };
}

/** InnoDB answers OPTIMIZE TABLE as it does FORCE. */
export function optimizing(table: TableDefinition, frame: StatementFrame): DefinitionChange {
  const force: Alteration = {
    kind: 'options',
    options: { engine: table.source.options.engine ?? 'InnoDB' },
    convert: false,
  };
  const origins = new Map(table.columns.map(({ name }) => [name.toLowerCase(), name]));
  return methodOf({ alterations: [force] }, changeOf(table, table, origins, frame));
}

/** The cheapest way that the change and its ALGORITHM and LOCK clauses allow. Throws if they allow none. */
export function methodOf(statement: Request, change: Change): DefinitionChange {
  const { algorithm, lock, alterations } = statement;
  const { rules } = change;
  const table = change.old.name;
  if (algorithm === 'instant' && !rules.instantAlter)
    throw new SqlError(ER.UNKNOWN_ALTER_ALGORITHM, "Unknown ALGORITHM 'INSTANT'");
  if (algorithm === 'instant' && lock && !rules.instantWithoutRows)
    throw new SqlError(ER.WRONG_USAGE, 'Incorrect usage of ALGORITHM=INSTANT and LOCK=NONE/SHARED/EXCLUSIVE');
  if (algorithm !== 'copy' && alterations.every(({ kind }) => kind === 'rename-table')) {
    if (lock === 'none' || lock === 'shared') throw refusal('LOCK=NONE/SHARED', 'LOCK=EXCLUSIVE', false);
    return instantChange(table);
  }

  const needs = needsOf(alterations, change);
  const isFree = ({ instant, work }: Need): boolean => instant || (rules.instantWithoutRows && work === 'definition');
  const mayBeInstant = rules.instantAlter && needs.every(isFree);
  const dropsIndex =
    alterations.some(({ kind }) => kind === 'drop-index') || change.altered.indexes.length < change.old.indexes.length;
  const isAllowed = rules.instantWithoutRows
    ? algorithm !== 'copy' && !(algorithm === 'instant' && dropsIndex)
    : (algorithm ?? 'instant') === 'instant';
  if (mayBeInstant && isAllowed) return instantChange(table);

  const least = WORK[Math.max(0, ...needs.map(({ work }) => WORK.indexOf(work)))] ?? 'copy';
  const causes = needs.flatMap(({ blocker }) => blocker ?? []);
  const mayCopyOnline = rules.copiesOnline && algorithm !== 'inplace' && canCopyOnline(causes, change);
  const work = algorithm === 'copy' || (mayCopyOnline && lock === 'none' && causes.length > 0) ? 'copy' : least;
  const isOnlineCopy = mayCopyOnline && work === 'copy';
  checkClauses({ ...statement, lock: isOnlineCopy ? undefined : lock }, least === 'copy', causes, change);
  const blockers = isOnlineCopy ? [] : causes;
  const isAsked = (algorithm === 'copy' && !isOnlineCopy) || lock === 'shared' || lock === 'exclusive';
  if (isAsked && blockers.length === 0) blockers.push({ cause: 'asked' });
  const blocks = lock === 'exclusive' ? 'reads' : blockers.length > 0 ? 'writes' : 'nothing';
  return { table, algorithm: work === 'copy' ? 'copy' : 'inplace', work, blocks, blockers };
}

function canCopyOnline(causes: Blocker[], { altered }: Change): boolean {
  const cascades = altered.foreignKeys.some(
    ({ onDelete, onUpdate }) => onDelete !== 'restrict' || onUpdate !== 'restrict',
  );
  return !cascades && !causes.some(({ cause }) => cause === 'auto-increment');
}

function checkClauses({ algorithm, lock }: Request, needsCopy: boolean, blockers: Blocker[], change: Change): void {
  const has = (causes: BlockingCause[]): boolean => blockers.some(({ cause }) => causes.includes(cause));
  const renamed = keptColumns(change).flatMap(([before, after]) => (before.name === after.name ? [] : before));
  const renamesReferenced = renamed.some((column) => change.referenced.includes(column));
  const renamesKey =
    renamesReferenced ||
    change.old.foreignKeys.some(({ columns }) => columns.some((column) => renamed.includes(column)));
  const isStored = ({ cause, column = '' }: Blocker): boolean =>
    cause === 'formula' && findColumn(change.altered, column)?.generated?.stored === true;
  const lacksReason = has(UNEXPLAINED) && !(change.rules.storedFormulasExplained && blockers.some(isStored));
  const isExplained = blockers.length > 0 && !lacksReason && !has(NEVER_IN_PLACE);
  if (algorithm === 'instant') {
    const explains = isExplained || (renamesReferenced && change.rules.instantRename);
    throw refusal('ALGORITHM=INSTANT', 'ALGORITHM=COPY/INPLACE', explains);
  }
  if (algorithm === 'inplace' && needsCopy) throw refusal('ALGORITHM=INPLACE', 'ALGORITHM=COPY', isExplained);
  if (lock === 'none' && (algorithm === 'copy' || blockers.length > 0))
    throw refusal('LOCK=NONE', 'LOCK=SHARED', algorithm === 'copy' || !lacksReason);
  if (renamesKey && (algorithm === 'copy' || needsCopy)) throw refusal('ALGORITHM=COPY', 'ALGORITHM=INPLACE', true);
}

function refusal(clause: string, instead: string, explained: boolean): SqlError {
  const code = explained ? ER.ALTER_OPERATION_NOT_SUPPORTED_REASON : ER.ALTER_OPERATION_NOT_SUPPORTED;
  return new SqlError(code, `${clause} is not supported for this operation. Try ${instead}.`);
}
