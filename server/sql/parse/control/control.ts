import type { ControlStatement, TableLockRequest } from '../../ast/index.js';
import { readExpression } from '../expression/expressions.js';
import { stringLiteral } from '../expression/literals.js';
import { liftAlias } from '../query/tables.js';
import { unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';
import { readAccessMode, readSet } from './set.js';

/** Statements with next to no grammar, by their first word. The library refuses most of them. */
export const CONTROL_READERS: Record<string, (cursor: Cursor) => ControlStatement> = {
  BEGIN: readBegin,
  START: readStart,
  COMMIT: readEnd,
  ROLLBACK: readEnd,
  SAVEPOINT: (cursor) => ({ kind: 'savepoint', name: nameAfter(cursor, 'SAVEPOINT') }),
  RELEASE: (cursor) => ({ kind: 'release-savepoint', name: nameAfter(cursor, 'RELEASE', 'SAVEPOINT') }),
  SET: readSet,
  LOCK: readLock,
  UNLOCK: readUnlock,
  FLUSH: readFlush,
  SHOW: readShow,
  USE: (cursor) => ({ kind: 'use', database: nameAfter(cursor, 'USE') }),
  DO: readDo,
  PREPARE: readPrepare,
  EXECUTE: readExecute,
  DEALLOCATE: (cursor) => ({ kind: 'deallocate', name: nameAfter(cursor, 'DEALLOCATE', 'PREPARE') }),
};

function nameAfter(cursor: Cursor, ...keywords: string[]): string {
  cursor.expect(...keywords);
  return cursor.name();
}

function readBegin(cursor: Cursor): ControlStatement {
  cursor.take();
  cursor.accept('WORK');
  return { kind: 'begin', consistentSnapshot: false };
}

function readStart(cursor: Cursor): ControlStatement {
  cursor.take();
  if (cursor.atAny('SLAVE', 'REPLICA', 'GROUP_REPLICATION')) throw unmodelled('replication');
  cursor.expect('TRANSACTION');
  let consistentSnapshot = false;
  let readOnly: boolean | undefined;
  if (!cursor.atEnd()) {
    cursor.list(() => {
      if (cursor.accept('WITH')) {
        cursor.expect('CONSISTENT', 'SNAPSHOT');
        consistentSnapshot = true;
      } else readOnly = readAccessMode(cursor);
    });
  }
  return { kind: 'begin', consistentSnapshot, readOnly };
}

function readEnd(cursor: Cursor): ControlStatement {
  const kind = cursor.take().keyword === 'COMMIT' ? 'commit' : 'rollback';
  cursor.accept('WORK');
  if (kind === 'rollback' && cursor.accept('TO')) {
    cursor.accept('SAVEPOINT');
    return { kind: 'rollback-to-savepoint', name: cursor.name() };
  }
  let chain = false;
  if (cursor.accept('AND')) {
    chain = !cursor.accept('NO');
    cursor.expect('CHAIN');
  }
  if (cursor.at('RELEASE')) throw unmodelled(`${kind.toUpperCase()} RELEASE`);
  cursor.accept('NO', 'RELEASE');
  return { kind, chain };
}

function readLock(cursor: Cursor): ControlStatement {
  cursor.take();
  if (cursor.at('INSTANCE')) throw unmodelled('backup locks');
  cursor.expectAny('TABLES', 'TABLE');
  return { kind: 'lock-tables', tables: cursor.list(() => readTableLock(cursor)) };
}

function readTableLock(cursor: Cursor): TableLockRequest {
  const table = cursor.tableName();
  const alias = liftAlias(cursor);
  if (cursor.accept('READ')) {
    cursor.accept('LOCAL');
    return { table, alias, mode: 'read' };
  }
  cursor.accept('LOW_PRIORITY');
  cursor.expect('WRITE');
  return { table, alias, mode: 'write' };
}

function readUnlock(cursor: Cursor): ControlStatement {
  cursor.take();
  if (cursor.at('INSTANCE')) throw unmodelled('backup locks');
  cursor.expectAny('TABLES', 'TABLE');
  return { kind: 'unlock-tables' };
}

function readFlush(cursor: Cursor): ControlStatement {
  cursor.take();
  cursor.acceptAny('LOCAL', 'NO_WRITE_TO_BINLOG');
  if (cursor.token.kind !== 'word') throw cursor.error();
  if (!cursor.acceptAny('TABLES', 'TABLE')) throw unmodelled(`FLUSH ${cursor.token.keyword}`);
  const tables = cursor.atName() ? cursor.list(() => cursor.tableName()) : [];
  if (cursor.at('FOR', 'EXPORT')) throw unmodelled('FLUSH TABLES FOR EXPORT');
  const readLock = cursor.accept('WITH');
  if (readLock) cursor.expect('READ', 'LOCK');
  return { kind: 'flush-tables', tables, readLock };
}

function readShow(cursor: Cursor): ControlStatement {
  cursor.take();
  if (cursor.accept('ENGINE', 'INNODB', 'STATUS')) return { kind: 'show-engine-status' };
  if (cursor.accept('CREATE', 'TABLE')) return { kind: 'show-create-table', table: cursor.tableName() };
  if (cursor.accept('TABLES')) {
    if (cursor.atEnd()) return { kind: 'show-tables' };
    throw unmodelled('SHOW TABLES with a filter', true);
  }
  const global = cursor.acceptAny('GLOBAL', 'SESSION', 'LOCAL') === 'GLOBAL';
  if (cursor.token.kind !== 'word') throw cursor.error();
  if (!cursor.accept('VARIABLES')) throw unmodelled(`SHOW ${showSubject(cursor)}`, true);
  if (cursor.accept('LIKE')) return { kind: 'show-variables', global, like: cursor.string() };
  return { kind: 'show-variables', global, where: cursor.accept('WHERE') ? readExpression(cursor) : undefined };
}

function showSubject(cursor: Cursor): string {
  const twoWords = cursor.atAny('FULL', 'EXTENDED', 'CREATE', 'OPEN', 'TABLE', 'MASTER', 'SLAVE', 'REPLICA', 'BINARY');
  return twoWords ? `${cursor.token.keyword} ${cursor.peek().keyword}`.trim() : cursor.token.keyword;
}

function readDo(cursor: Cursor): ControlStatement {
  cursor.take();
  return { kind: 'do', expressions: cursor.list(() => readExpression(cursor)) };
}

function readPrepare(cursor: Cursor): ControlStatement {
  const name = nameAfter(cursor, 'PREPARE');
  cursor.expect('FROM');
  if (cursor.token.kind === 'string') return { kind: 'prepare', name, text: stringLiteral(cursor.string()) };
  return { kind: 'prepare', name, text: { kind: 'user-variable', name: cursor.userVariable() } };
}

function readExecute(cursor: Cursor): ControlStatement {
  const name = nameAfter(cursor, 'EXECUTE');
  return { kind: 'execute', name, using: cursor.accept('USING') ? cursor.list(() => cursor.userVariable()) : [] };
}
