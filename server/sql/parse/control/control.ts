import type { ControlStatement, TableLockRequest } from '../../ast/index.js';
import { readExpression } from '../expression/expressions.js';
import { stringLiteral } from '../expression/literals.js';
import { liftAlias } from '../query/tables.js';
import { unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { readAccessMode, readSet } from './set.js';
import { readXa } from './xa.js';

/** Statements with next to no grammar, by their first word. The library refuses most of them. */
export const CONTROL_READERS: Record<string, (reader: TokenReader) => ControlStatement> = {
  BEGIN: readBegin,
  START: readStart,
  COMMIT: readEnd,
  ROLLBACK: readEnd,
  SAVEPOINT: (reader) => ({ kind: 'savepoint', name: nameAfter(reader, 'SAVEPOINT') }),
  RELEASE: (reader) => ({ kind: 'release-savepoint', name: nameAfter(reader, 'RELEASE', 'SAVEPOINT') }),
  XA: readXa,
  SET: readSet,
  LOCK: readLock,
  UNLOCK: readUnlock,
  FLUSH: readFlush,
  SHOW: readShow,
  USE: (reader) => ({ kind: 'use', database: nameAfter(reader, 'USE') }),
  DO: readDo,
  PREPARE: readPrepare,
  EXECUTE: readExecute,
  DEALLOCATE: (reader) => ({ kind: 'deallocate', name: nameAfter(reader, 'DEALLOCATE', 'PREPARE') }),
};

function nameAfter(reader: TokenReader, ...keywords: string[]): string {
  reader.expect(...keywords);
  return reader.name();
}

function readBegin(reader: TokenReader): ControlStatement {
  reader.take();
  reader.accept('WORK');
  return { kind: 'begin', consistentSnapshot: false };
}

function readStart(reader: TokenReader): ControlStatement {
  reader.take();
  if (reader.atAny('SLAVE', 'REPLICA', 'GROUP_REPLICATION')) throw unmodelled('replication');
  reader.expect('TRANSACTION');
  let consistentSnapshot = false;
  let readOnly: boolean | undefined;
  if (!reader.atEnd()) {
    reader.list(() => {
      if (reader.accept('WITH')) {
        reader.expect('CONSISTENT', 'SNAPSHOT');
        consistentSnapshot = true;
      } else readOnly = readAccessMode(reader);
    });
  }
  return { kind: 'begin', consistentSnapshot, readOnly };
}

function readEnd(reader: TokenReader): ControlStatement {
  const kind = reader.take().keyword === 'COMMIT' ? 'commit' : 'rollback';
  reader.accept('WORK');
  if (kind === 'rollback' && reader.accept('TO')) {
    reader.accept('SAVEPOINT');
    return { kind: 'rollback-to-savepoint', name: reader.name() };
  }
  let chain = false;
  if (reader.accept('AND')) {
    chain = !reader.accept('NO');
    reader.expect('CHAIN');
  }
  if (reader.at('RELEASE')) throw unmodelled(`${kind.toUpperCase()} RELEASE`);
  reader.accept('NO', 'RELEASE');
  return { kind, chain };
}

function readLock(reader: TokenReader): ControlStatement {
  reader.take();
  if (reader.at('INSTANCE')) throw unmodelled('backup locks');
  reader.expectAny('TABLES', 'TABLE');
  return { kind: 'lock-tables', tables: reader.list(() => readTableLock(reader)) };
}

function readTableLock(reader: TokenReader): TableLockRequest {
  const table = reader.tableName();
  const alias = liftAlias(reader);
  if (reader.accept('READ')) {
    reader.accept('LOCAL');
    return { table, alias, mode: 'read' };
  }
  reader.accept('LOW_PRIORITY');
  reader.expect('WRITE');
  return { table, alias, mode: 'write' };
}

function readUnlock(reader: TokenReader): ControlStatement {
  reader.take();
  if (reader.at('INSTANCE')) throw unmodelled('backup locks');
  reader.expectAny('TABLES', 'TABLE');
  return { kind: 'unlock-tables' };
}

function readFlush(reader: TokenReader): ControlStatement {
  reader.take();
  reader.acceptAny('LOCAL', 'NO_WRITE_TO_BINLOG');
  if (reader.token.kind !== 'word') throw reader.error();
  if (!reader.acceptAny('TABLES', 'TABLE')) throw unmodelled(`FLUSH ${reader.token.keyword}`);
  const tables = reader.atName() ? reader.list(() => reader.tableName()) : [];
  if (reader.at('FOR', 'EXPORT')) throw unmodelled('FLUSH TABLES FOR EXPORT');
  const readLock = reader.accept('WITH');
  if (readLock) reader.expect('READ', 'LOCK');
  return { kind: 'flush-tables', tables, readLock };
}

function readShow(reader: TokenReader): ControlStatement {
  reader.take();
  if (reader.accept('ENGINE', 'INNODB', 'STATUS')) return { kind: 'show-engine-status' };
  if (reader.accept('CREATE', 'TABLE')) return { kind: 'show-create-table', table: reader.tableName() };
  if (reader.accept('TABLES')) {
    if (reader.atEnd()) return { kind: 'show-tables' };
    throw unmodelled('SHOW TABLES with a filter', true);
  }
  const global = reader.acceptAny('GLOBAL', 'SESSION', 'LOCAL') === 'GLOBAL';
  if (reader.token.kind !== 'word') throw reader.error();
  if (!reader.accept('VARIABLES')) throw unmodelled(`SHOW ${showSubject(reader)}`, true);
  if (reader.accept('LIKE')) return { kind: 'show-variables', global, like: reader.string() };
  return { kind: 'show-variables', global, where: reader.accept('WHERE') ? readExpression(reader) : undefined };
}

function showSubject(reader: TokenReader): string {
  const twoWords = reader.atAny('FULL', 'EXTENDED', 'CREATE', 'OPEN', 'TABLE', 'MASTER', 'SLAVE', 'REPLICA', 'BINARY');
  return twoWords ? `${reader.token.keyword} ${reader.peek().keyword}`.trim() : reader.token.keyword;
}

function readDo(reader: TokenReader): ControlStatement {
  reader.take();
  return { kind: 'do', expressions: reader.list(() => readExpression(reader)) };
}

function readPrepare(reader: TokenReader): ControlStatement {
  const name = nameAfter(reader, 'PREPARE');
  reader.expect('FROM');
  if (reader.token.kind === 'string') return { kind: 'prepare', name, text: stringLiteral(reader.string()) };
  return { kind: 'prepare', name, text: { kind: 'user-variable', name: reader.userVariable() } };
}

function readExecute(reader: TokenReader): ControlStatement {
  const name = nameAfter(reader, 'EXECUTE');
  return { kind: 'execute', name, using: reader.accept('USING') ? reader.list(() => reader.userVariable()) : [] };
}
