import type { Expression, PartitioningSpecification } from '../../ast/index.js';
import { readExpression } from '../expression/expressions.js';
import { unmodelled } from '../refusal.js';
import type { TokenReader } from '../token-reader.js';
import { readOption } from './table-options.js';

type Partition = PartitioningSpecification['partitions'][number];

const METHODS = { HASH: 'hash', KEY: 'key', RANGE: 'range', LIST: 'list' } as const;

export function readPartitioning(reader: TokenReader): PartitioningSpecification {
  reader.expect('PARTITION', 'BY');
  const linear = reader.accept('LINEAR');
  const method = METHODS[reader.expectAny('HASH', 'KEY', 'RANGE', 'LIST')];
  if (method === 'key' && reader.accept('ALGORITHM', '=')) reader.digits();
  reader.acceptAny('COLUMNS', 'FIELDS');
  const byPrimaryKey = method === 'key' && reader.accept('(', ')');
  const by = byPrimaryKey ? [] : reader.parenthesized(() => reader.list(() => readExpression(reader)));
  const count = reader.accept('PARTITIONS') ? Number(reader.digits()) : undefined;
  if (reader.at('SUBPARTITION')) throw unmodelled('subpartitions');
  const listed = reader.at('(', 'PARTITION');
  const partitions = listed ? reader.parenthesized(() => reader.list(() => readPartition(reader))) : [];
  return { method, linear, by, count, partitions };
}

function readPartition(reader: TokenReader): Partition {
  reader.expect('PARTITION');
  const name = reader.name();
  const tuples = reader.accept('VALUES') ? readTuples(reader) : [];
  while (readOption(reader, {}));
  return { name, tuples };
}

function readTuples(reader: TokenReader): Partition['tuples'] {
  const readValues = (): (Expression | 'MAXVALUE')[] =>
    reader.parenthesized(() => reader.list(() => reader.acceptAny('MAXVALUE') ?? readExpression(reader)));
  if (reader.accept('IN')) {
    return readValues().map((member) => (member !== 'MAXVALUE' && member.kind === 'row' ? member.items : [member]));
  }
  reader.expect('LESS', 'THAN');
  return [reader.accept('MAXVALUE') ? ['MAXVALUE'] : readValues()];
}
