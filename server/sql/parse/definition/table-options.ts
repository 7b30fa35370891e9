import type { TableOptions } from '../../ast/index.js';
import { wordSet } from '../../lex/keywords.js';
import { acceptCharsetKeyword } from '../expression/data-types.js';
import type { Cursor } from '../token-reader.js';

/** Each takes one value, and has no bearing on locks. */
const OTHER_OPTIONS = wordSet(`
  AUTOEXTEND_SIZE AVG_ROW_LENGTH CHECKSUM COMMENT COMPRESSION CONNECTION DELAY_KEY_WRITE ENCRYPTION ENGINE_ATTRIBUTE
  INSERT_METHOD KEY_BLOCK_SIZE MAX_ROWS MIN_ROWS NODEGROUP PACK_KEYS PASSWORD ROW_FORMAT SECONDARY_ENGINE
  SECONDARY_ENGINE_ATTRIBUTE STATS_AUTO_RECALC STATS_PERSISTENT STATS_SAMPLE_PAGES STORAGE TABLESPACE TABLE_CHECKSUM
`);

/** Reads one option of a table, a partition or a database into `options`. False where none comes next. */
export function readOption(cursor: Cursor, options: TableOptions): boolean {
  const afterDefault = cursor.accept('DEFAULT');
  if (acceptCharsetKeyword(cursor)) options.charset = readCharsetValue(cursor);
  else if (cursor.accept('COLLATE')) options.collation = readCharsetValue(cursor);
  else if (afterDefault && !cursor.at('ENCRYPTION')) throw cursor.error();
  else if (cursor.accept('ENGINE') || cursor.accept('STORAGE', 'ENGINE')) {
    cursor.accept('=');
    options.engine = cursor.text();
  } else if (cursor.accept('AUTO_INCREMENT')) {
    cursor.accept('=');
    options.autoIncrement = cursor.digits();
  } else return skipOption(cursor);
  return true;
}

function readCharsetValue(cursor: Cursor): string | undefined {
  cursor.accept('=');
  return cursor.accept('DEFAULT') ? undefined : cursor.text().toLowerCase();
}

function skipOption(cursor: Cursor): boolean {
  if (cursor.accept('UNION')) {
    cursor.accept('=');
    cursor.parenthesized(() => cursor.list(() => cursor.tableName()));
    return true;
  }
  if (OTHER_OPTIONS.has(cursor.token.keyword)) cursor.take();
  else if (!cursor.accept('DATA', 'DIRECTORY') && !cursor.accept('INDEX', 'DIRECTORY')) return false;
  cursor.accept('=');
  if (cursor.token.kind === 'integer' || cursor.at('NULL')) cursor.take();
  else cursor.text();
  return true;
}
