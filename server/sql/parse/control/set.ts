import type { ControlStatement, Expression, IsolationLevel, SetItem, VariableScope } from '../../ast/index.js';
import { readExpression, readValue } from '../expression/expressions.js';
import { stringLiteral } from '../expression/literals.js';
import { readSystemVariable } from '../expression/operands.js';
import { acceptAssignedVariable } from '../program/variables.js';
import { unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';

export function readSet(reader: TokenReader): ControlStatement {
  reader.take();
  if (
    (reader.atAny('PASSWORD', 'ROLE') && !reader.program?.find('variable', reader.token.value)) ||
    reader.at('DEFAULT', 'ROLE')
  )
    throw unmodelled('accounts and privileges');
  if (reader.at('RESOURCE', 'GROUP')) throw unmodelled('resource groups');
  let scope = readScope(reader);
  if (reader.accept('TRANSACTION')) return readTransaction(reader, scope ?? 'next');
  const items = reader.list(() => {
    // A scope keyword holds for the names after it too.
    scope = readScope(reader) ?? scope;
    return readItem(reader, scope ?? 'session');
  });
  return { kind: 'set', items };
}

function readScope(reader: TokenReader): VariableScope | undefined {
  const word = reader.acceptAny('GLOBAL', 'SESSION', 'LOCAL', 'PERSIST', 'PERSIST_ONLY');
  return word && scopeNamed(word.toLowerCase());
}

function scopeNamed(name: string): VariableScope {
  if (name === 'persist_only') throw unmodelled('SET PERSIST_ONLY', true);
  return name === 'global' || name === 'persist' ? 'global' : 'session';
}

function readTransaction(reader: TokenReader, scope: VariableScope): ControlStatement {
  let isolation: IsolationLevel | undefined;
  let readOnly: boolean | undefined;
  reader.list(() => {
    if (!isolation && reader.accept('ISOLATION')) isolation = readIsolationLevel(reader);
    else if (readOnly === undefined) readOnly = readAccessMode(reader);
    else throw reader.error();
  });
  return { kind: 'set-transaction', scope, isolation, readOnly };
}

/** True for READ ONLY. */
export function readAccessMode(reader: TokenReader): boolean {
  reader.expect('READ');
  return reader.expectAny('ONLY', 'WRITE') === 'ONLY';
}

function readIsolationLevel(reader: TokenReader): IsolationLevel {
  reader.expect('LEVEL');
  const word = reader.expectAny('SERIALIZABLE', 'REPEATABLE', 'READ');
  if (word === 'SERIALIZABLE') return word;
  if (word === 'READ') return `READ ${reader.expectAny('COMMITTED', 'UNCOMMITTED')}`;
  reader.expect('READ');
  return 'REPEATABLE READ';
}

function readItem(reader: TokenReader, scope: VariableScope): SetItem {
  if (reader.token.kind === 'user-variable') {
    const name = reader.userVariable();
    reader.expectAny('=', ':=');
    return { kind: 'user', name, value: readExpression(reader) };
  }
  if (reader.token.kind === 'system-variable') {
    const variable = readSystemVariable(reader);
    const written = variable.scope ? scopeNamed(variable.scope) : 'next';
    return { kind: 'system', name: variable.name, scope: written, value: readSystemValue(reader) };
  }
  const target = acceptAssignedVariable(reader);
  if (target) {
    reader.expectAny('=', ':=');
    return { kind: 'variable', target, value: readExpression(reader) };
  }
  if (reader.acceptAny('NAMES', 'CHARSET') || reader.accept('CHARACTER', 'SET')) {
    const charset = reader.text().toLowerCase();
    return { kind: 'names', charset, collation: reader.accept('COLLATE') ? reader.text().toLowerCase() : undefined };
  }
  return { kind: 'system', name: reader.name().toLowerCase(), scope, value: readSystemValue(reader) };
}

function readSystemValue(reader: TokenReader): Expression {
  reader.expectAny('=', ':=');
  if (reader.atAny('ON', 'ALL', 'BINARY', 'ROW', 'SYSTEM')) return stringLiteral(reader.take().value);
  const value = readValue(reader);
  return value.kind === 'column' && !value.table ? stringLiteral(value.name) : value;
}
