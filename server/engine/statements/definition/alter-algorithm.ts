import { ER } from '../../../base/server-errors.js';
import type { Alteration, AlterTableStatement } from '../../../sql/ast/index.js';
import type { TableDefinition } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { StatementFrame } from '../../sessions/frame.js';
import type { Draft } from './alterations.js';

/** From the cheapest. `metadata` changes only the definition; `inplace` lets others write meanwhile; `copy` does not. */
const ALGORITHMS = ['metadata', 'inplace', 'copy'] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export function algorithmOf(
  statement: AlterTableStatement,
  old: TableDefinition,
  draft: Draft,
  frame: StatementFrame,
): Algorithm {
  const cheapest = Math.max(
    0,
    ...statement.alterations.map((alteration) => ALGORITHMS.indexOf(cheapestFor(alteration, old, draft, frame))),
  );
  const needed = ALGORITHMS[cheapest] as Algorithm;
  const { algorithm, lock } = statement;
  if (
    needed === 'copy'
      ? algorithm === 'inplace' || algorithm === 'instant' || lock === 'none'
      : needed === 'inplace' && algorithm === 'instant'
  ) {
    const clause = algorithm && algorithm !== 'copy' ? `ALGORITHM=${algorithm.toUpperCase()}` : 'LOCK=NONE';
    throw new SqlError(
      needed === 'copy' ? ER.ALTER_OPERATION_NOT_SUPPORTED_REASON : ER.ALTER_OPERATION_NOT_SUPPORTED,
      `${clause} is not supported for this operation. Try ALGORITHM=COPY.`,
    );
  }
  return algorithm === 'copy'
    ? 'copy'
    : algorithm === 'inplace'
      ? (ALGORITHMS[Math.max(1, cheapest)] as Algorithm)
      : needed;
}

function cheapestFor(
  alteration: Alteration,
  old: TableDefinition,
  draft: Draft,
  { dialect, session }: StatementFrame,
): Algorithm {
  const instant = dialect.definition.instantAlter ? 'metadata' : 'inplace';
  switch (alteration.kind) {
    case 'add-column':
      return alteration.column.generated?.stored ? 'copy' : alteration.column.autoIncrement ? 'inplace' : instant;
    case 'change-column': {
      const before = old.source.columns.find(({ name }) => name.toLowerCase() === alteration.name.toLowerCase());
      const [from, to] = [before?.type, alteration.column.type];
      const widens =
        to.name === 'varchar'
          ? (to.length ?? 0) >= (from?.length ?? 0)
          : to.name.endsWith('int') || (to.length === from?.length && to.scale === from?.scale);
      return from?.name === to.name &&
        !from.unsigned === !to.unsigned &&
        widens &&
        before?.autoIncrement === alteration.column.autoIncrement
        ? 'inplace'
        : 'copy';
    }
    case 'add-constraint': {
      const { kind } = alteration.constraint;
      return (kind === 'check' && dialect.definition.checkConstraints) ||
        (kind === 'foreign-key' && session.isOn('foreign_key_checks'))
        ? 'copy'
        : 'inplace';
    }
    case 'drop-index':
      return alteration.name === 'PRIMARY' &&
        !draft.constraints.some((each) => each.kind === 'index' && each.type === 'primary')
        ? 'copy'
        : 'inplace';
    case 'options':
      return alteration.convert ? 'copy' : 'inplace';
    case 'partition-by':
      return 'copy';
    case 'rename-table':
      return 'metadata';
    default:
      return instant;
  }
}
