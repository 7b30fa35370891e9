import { errorCodeNamed } from '../../base/server-errors.js';
import { type Item, unreadable } from '../items.js';
import type { Span } from '../model.js';
import type { Block, Source } from '../source.js';
import { exactLabel } from './labels.js';
import { readStatements } from './statements.js';
import { CONNECTION_NAME, type TestCommand, testCommandOf } from './test-commands.js';

const LONGEST_VARIABLE = 2000;
const NOT_READ = 'This file is not read. To take set-up from it, write "-- @include FILE".';

/** A command of mysql-test. `send` needs no more than its statement: a session that waits holds up no other. */
export function readTestCommand(source: Source, start: number, line: string): Block | undefined {
  const command = testCommandOf(line);
  if (!command) return undefined;
  const { items, end } = readCommand(source, start, line, command);
  return { items: [{ kind: 'harness', start, end: start }, ...items], end };
}

function readCommand(source: Source, start: number, line: string, command: TestCommand): Block {
  const { word, argument, offset, dashed } = command;
  if (/^(?:send|eval|query)/.test(word) && /^\w/.test(argument)) return readStatements(source, start + offset);
  if (dashed) return source.lineAs(start, (span) => itemOfCommand(command, span));
  const semicolon = (word === 'let' ? source.text.slice(start, start + LONGEST_VARIABLE) : line).indexOf(';');
  const span = { start, end: start + (semicolon < 0 ? line.length : semicolon + 1) };
  const item = itemOfCommand(command, span);
  return { items: item ? [item] : [], end: span.end };
}

function itemOfCommand({ word, argument }: TestCommand, span: Span): Item | undefined {
  const name = CONNECTION_NAME.exec(argument)?.[1];
  const label = name ? exactLabel(name) : undefined;
  switch (word) {
    case 'connect':
    case 'connection':
      return label && { kind: 'heading', ...span, label };
    case 'disconnect':
    case 'dirty_close':
      return { kind: 'disconnect', ...span, label };
    case 'reap':
      return { kind: 'reap', ...span };
    case 'error': {
      // A list of errors allows any of them, and so proves none.
      const only = argument.replace(';', '').trim().toUpperCase();
      const code = errorCodeNamed(only) ?? Number(only);
      return code ? { kind: 'expected-error', ...span, code } : undefined;
    }
    case 'source': {
      const mayHoldSetUp = /\.sql\b/i.test(argument) && !/^(?:\.\.\/)*include\//.test(argument);
      return mayHoldSetUp ? unreadable(span, NOT_READ) : undefined;
    }
    default:
      return undefined;
  }
}
