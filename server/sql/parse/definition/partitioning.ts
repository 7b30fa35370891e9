import type { Expression, PartitioningSpecification } from '../../ast/index.js';
import { readExpression } from '../expression/expressions.js';
import { unmodelled } from '../refusal.js';
import type { Cursor } from '../token-reader.js';
import { readOption } from './table-options.js';

type Partition = PartitioningSpecification['partitions'][number];

const METHODS = { HASH: 'hash', KEY: 'key', RANGE: 'range', LIST: 'list' } as const;

export function readPartitioning(cursor: Cursor): PartitioningSpecification {
  cursor.expect('PARTITION', 'BY');
  const linear = cursor.accept('LINEAR');
  const method = METHODS[cursor.expectAny('HASH', 'KEY', 'RANGE', 'LIST')];
  if (method === 'key' && cursor.accept('ALGORITHM', '=')) cursor.digits();
  cursor.acceptAny('COLUMNS', 'FIELDS');
  const byPrimaryKey = method === 'key' && cursor.accept('(', ')');
  const by = byPrimaryKey ? [] : cursor.parenthesized(() => cursor.list(() => readExpression(cursor)));
  const count = cursor.accept('PARTITIONS') ? Number(cursor.digits()) : undefined;
  if (cursor.at('SUBPARTITION')) throw unmodelled('subpartitions');
  const listed = cursor.at('(', 'PARTITION');
  const partitions = listed ? cursor.parenthesized(() => cursor.list(() => readPartition(cursor))) : [];
  return { method, linear, by, count, partitions };
}

function readPartition(cursor: Cursor): Partition {
  cursor.expect('PARTITION');
  const name = cursor.name();
  const tuples = cursor.accept('VALUES') ? readTuples(cursor) : [];
  while (readOption(cursor, {}));
  return { name, tuples };
}

function readTuples(cursor: Cursor): Partition['tuples'] {
  const readValues = (): (Expression | 'MAXVALUE')[] =>
    cursor.parenthesized(() => cursor.list(() => cursor.acceptAny('MAXVALUE') ?? readExpression(cursor)));
  if (cursor.accept('IN')) {
    return readValues().map((member) => (member !== 'MAXVALUE' && member.kind === 'row' ? member.items : [member]));
  }
  cursor.expect('LESS', 'THAN');
  return [cursor.accept('MAXVALUE') ? ['MAXVALUE'] : readValues()];
}
