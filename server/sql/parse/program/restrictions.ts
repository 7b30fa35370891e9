import { ER } from '../../../base/server-errors.js';
import type { ProgramType, Statement } from '../../ast/index.js';

const COMMITTING = new Set<Statement['kind']>([
  'begin',
  'commit',
  'rollback',
  'alter-table',
  'truncate-table',
  'rename-table',
  'analyze-table',
  'optimize-table',
  'create-database',
  'drop-database',
  'create-program',
  'drop-program',
]);
const BARRED: Partial<Record<Statement['kind'], string>> = {
  use: 'USE',
  'lock-tables': 'LOCK',
  'unlock-tables': 'UNLOCK',
};

export interface Restriction {
  code: number;
  message: string;
}

/** Why no stored program may hold this statement. */
export function barredInPrograms(statement: Statement): Restriction | undefined {
  const barred = BARRED[statement.kind];
  if (barred) return { code: ER.SP_BADSTATEMENT, message: `${barred} is not allowed in stored procedures` };
  if (statement.kind !== 'create-program' && statement.kind !== 'drop-program') return undefined;
  const type = statement.type.toUpperCase();
  if (statement.kind === 'create-program')
    return { code: ER.SP_NO_RECURSIVE_CREATE, message: `Can't create a ${type} from within another stored routine` };
  if (statement.type === 'trigger') return undefined;
  return { code: ER.SP_NO_DROP_SP, message: `Can't drop or alter a ${type} from within another stored routine` };
}

/** Why a function or trigger, which runs as part of another statement, cannot run this one. Nor can what it calls. */
export function barredInsideStatement(statement: Statement, type: ProgramType): Restriction | undefined {
  const { kind } = statement;
  if ((kind === 'select' && !statement.into) || kind.startsWith('show-'))
    return { code: ER.SP_NO_RETSET, message: `Not allowed to return a result set from a ${type}` };
  if (kind === 'prepare' || kind === 'execute' || kind === 'deallocate')
    return {
      code: ER.STMT_NOT_ALLOWED_IN_SF_OR_TRG,
      message: 'Dynamic SQL is not allowed in stored function or trigger',
    };
  if (kind === 'flush-tables')
    return { code: ER.STMT_NOT_ALLOWED_IN_SF_OR_TRG, message: 'FLUSH is not allowed in stored function or trigger' };
  if (kind === 'set' && statement.items.some((item) => item.kind === 'system' && item.name === 'autocommit'))
    return {
      code: ER.SP_CANT_SET_AUTOCOMMIT,
      message: 'Not allowed to set autocommit from a stored function or trigger',
    };
  const commits = kind === 'create-table' || kind === 'drop-table' ? !statement.temporary : COMMITTING.has(kind);
  if (!commits) return undefined;
  return {
    code: ER.COMMIT_NOT_ALLOWED_IN_SF_OR_TRG,
    message: 'Explicit or implicit commit is not allowed in stored function or trigger.',
  };
}
