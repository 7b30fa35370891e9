import type { TableOptions } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import { acceptCharsetKeyword } from '../expression/data-types.js';
import type { TokenReader } from '../token-reader.js';

/** Each takes one value, and has no bearing on locks. */
const OTHER_OPTIONS = wordSet(`
  AUTOEXTEND_SIZE AVG_ROW_LENGTH CHECKSUM COMMENT COMPRESSION CONNECTION DELAY_KEY_WRITE ENCRYPTION ENGINE_ATTRIBUTE
  INSERT_METHOD MAX_ROWS MIN_ROWS NODEGROUP PACK_KEYS PASSWORD SECONDARY_ENGINE
  SECONDARY_ENGINE_ATTRIBUTE STATS_AUTO_RECALC STATS_PERSISTENT STATS_SAMPLE_PAGES STORAGE TABLESPACE TABLE_CHECKSUM
`);

/** Reads one option of a table, a partition or a database into `options`. False where none comes next. */
export function readOption(reader: TokenReader, options: TableOptions): boolean {
  const afterDefault = reader.accept('DEFAULT');
  if (acceptCharsetKeyword(reader)) options.charset = readCharsetValue(reader);
  else if (reader.accept('COLLATE')) options.collation = readCharsetValue(reader);
  else if (afterDefault && !reader.at('ENCRYPTION')) throw reader.error();
  else if (reader.accept('ENGINE') || reader.accept('STORAGE', 'ENGINE')) {
    reader.accept('=');
    options.engine = reader.text();
  } else if (reader.accept('AUTO_INCREMENT')) {
    reader.accept('=');
    options.autoIncrement = reader.digits();
  } else if (reader.accept('ROW_FORMAT')) {
    reader.accept('=');
    options.rowFormat = reader.text().toLowerCase();
  } else if (reader.accept('KEY_BLOCK_SIZE')) {
    reader.accept('=');
    if (Number(reader.digits()) > 0) options.rowFormat = 'compressed';
  } else return skipOption(reader);
  return true;
}

function readCharsetValue(reader: TokenReader): string | undefined {
  reader.accept('=');
  return reader.accept('DEFAULT') ? undefined : reader.text().toLowerCase();
}

function skipOption(reader: TokenReader): boolean {
  if (reader.accept('UNION')) {
    reader.accept('=');
    reader.parenthesized(() => reader.list(() => reader.tableName()));
    return true;
  }
  if (OTHER_OPTIONS.has(reader.token.keyword)) reader.take();
  else if (!reader.accept('DATA', 'DIRECTORY') && !reader.accept('INDEX', 'DIRECTORY')) return false;
  reader.accept('=');
  if (reader.token.kind === 'integer' || reader.at('NULL')) reader.take();
  else reader.text();
  return true;
}
