import type { ControlStatement, Expression, IsolationLevel, SetItem, VariableScope } from '../../ast/index.js';
import { readExpression, readValue } from '../expression/expressions.js';
import { stringLiteral } from '../expression/literals.js';
import { readSystemVariable } from '../expression/operands.js';
import { unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';

export function readSet(cursor: Cursor): ControlStatement {
  cursor.take();
  if (cursor.atAny('PASSWORD', 'ROLE') || cursor.at('DEFAULT', 'ROLE')) throw unmodelled('accounts and privileges');
  if (cursor.at('RESOURCE', 'GROUP')) throw unmodelled('resource groups');
  let scope = readScope(cursor);
  if (cursor.accept('TRANSACTION')) return readTransaction(cursor, scope ?? 'next');
  const items = cursor.list(() => {
    // A scope keyword holds for the names after it too.
    scope = readScope(cursor) ?? scope;
    return readItem(cursor, scope ?? 'session');
  });
  return { kind: 'set', items };
}

function readScope(cursor: Cursor): VariableScope | undefined {
  const word = cursor.acceptAny('GLOBAL', 'SESSION', 'LOCAL', 'PERSIST', 'PERSIST_ONLY');
  return word && scopeNamed(word.toLowerCase());
}

function scopeNamed(name: string): VariableScope {
  if (name === 'persist_only') throw unmodelled('SET PERSIST_ONLY', true);
  return name === 'global' || name === 'persist' ? 'global' : 'session';
}

function readTransaction(cursor: Cursor, scope: VariableScope): ControlStatement {
  let isolation: IsolationLevel | undefined;
  let readOnly: boolean | undefined;
  cursor.list(() => {
    if (!isolation && cursor.accept('ISOLATION')) isolation = readIsolationLevel(cursor);
    else if (readOnly === undefined) readOnly = readAccessMode(cursor);
    else throw cursor.error();
  });
  return { kind: 'set-transaction', scope, isolation, readOnly };
}

/** True for READ ONLY. */
export function readAccessMode(cursor: Cursor): boolean {
  cursor.expect('READ');
  return cursor.expectAny('ONLY', 'WRITE') === 'ONLY';
}

function readIsolationLevel(cursor: Cursor): IsolationLevel {
  cursor.expect('LEVEL');
  const word = cursor.expectAny('SERIALIZABLE', 'REPEATABLE', 'READ');
  if (word === 'SERIALIZABLE') return word;
  if (word === 'READ') return `READ ${cursor.expectAny('COMMITTED', 'UNCOMMITTED')}`;
  cursor.expect('READ');
  return 'REPEATABLE READ';
}

function readItem(cursor: Cursor, scope: VariableScope): SetItem {
  if (cursor.token.kind === 'user-variable') {
    const name = cursor.userVariable();
    cursor.expectAny('=', ':=');
    return { kind: 'user', name, value: readExpression(cursor) };
  }
  if (cursor.token.kind === 'system-variable') {
    const variable = readSystemVariable(cursor);
    const written = variable.scope ? scopeNamed(variable.scope) : 'next';
    return { kind: 'system', name: variable.name, scope: written, value: readSystemValue(cursor) };
  }
  if (cursor.acceptAny('NAMES', 'CHARSET') || cursor.accept('CHARACTER', 'SET')) {
    const charset = cursor.text().toLowerCase();
    return { kind: 'names', charset, collation: cursor.accept('COLLATE') ? cursor.text().toLowerCase() : undefined };
  }
  return { kind: 'system', name: cursor.name().toLowerCase(), scope, value: readSystemValue(cursor) };
}

function readSystemValue(cursor: Cursor): Expression {
  cursor.expectAny('=', ':=');
  if (cursor.atAny('ON', 'ALL', 'BINARY', 'ROW', 'SYSTEM')) return stringLiteral(cursor.take().value);
  const value = readValue(cursor);
  return value.kind === 'column' && !value.table ? stringLiteral(value.name) : value;
}
