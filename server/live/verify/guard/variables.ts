import type { Expression, SetItem, Statement } from '../../../sql/ast/index.js';
import { wordSet } from '../../../sql/lex/keywords.js';
import { expressionsIn } from './nodes.js';

/** Each bears only on the session that sets it, whatever its value. */
const FREE = wordSet(`
  auto_increment_increment auto_increment_offset autocommit character_set_results
  eq_range_index_dive_limit explicit_defaults_for_timestamp foreign_key_checks
  group_concat_max_len cte_max_recursion_depth max_sp_recursion_depth
  innodb_lock_wait_timeout innodb_snapshot_isolation innodb_strict_mode innodb_table_locks insert_id lc_time_names
  lock_wait_timeout max_execution_time net_read_timeout net_write_timeout optimizer_switch sql_auto_is_null sql_notes
  sql_quote_show_create sql_safe_updates sql_select_limit sql_warnings time_zone timestamp transaction_isolation
  transaction_read_only tx_isolation tx_read_only unique_checks wait_timeout
`);

/** The SQL modes that leave quotes, backslashes and operators as they are. */
const PLAIN_MODES = wordSet(`
  ALLOW_INVALID_DATES ERROR_FOR_DIVISION_BY_ZERO IGNORE_SPACE NO_AUTO_CREATE_USER NO_AUTO_VALUE_ON_ZERO NO_DIR_IN_CREATE
  NO_ENGINE_SUBSTITUTION NO_UNSIGNED_SUBTRACTION NO_ZERO_DATE NO_ZERO_IN_DATE ONLY_FULL_GROUP_BY
  PAD_CHAR_TO_FULL_LENGTH REAL_AS_FLOAT STRICT_ALL_TABLES STRICT_TRANS_TABLES TIME_TRUNCATE_FRACTIONAL TRADITIONAL
`);

export const isPlainMode = (modes: string): boolean =>
  modes.split(',').every((mode) => mode === '' || PLAIN_MODES.has(mode.toUpperCase()));
const isUtf8 = (charset: string): boolean => /^utf8(mb[34])?$/i.test(charset);

const MODE_FAULT = 'This SQL mode could change how the server reads the statements after it.';
const CHARSET_FAULT = 'A character set other than UTF-8 could change how the server reads the statements after it.';
const GLOBAL_FAULT =
  'SET GLOBAL changes the whole server. Set it in each session, or write "-- @set NAME = VALUE" at the top.';

/** Each may be set only to a value that is known to be harmless. */
const RESTRICTED = new Map([
  ['sql_mode', { allows: isPlainMode, fault: MODE_FAULT }],
  ['character_set_client', { allows: isUtf8, fault: CHARSET_FAULT }],
  // PREPARE's text passes through the connection's character set.
  ['character_set_connection', { allows: isUtf8, fault: CHARSET_FAULT }],
  ['collation_connection', { allows: (name: string) => isUtf8(name.split('_')[0] ?? ''), fault: CHARSET_FAULT }],
  ['default_storage_engine', { allows: (name: string) => /^innodb$/i.test(name), fault: 'Only InnoDB is allowed.' }],
]);

/** All that a transcript ever assigns to each user variable, in any session and any order. */
export class UserVariables {
  /** Undefined stands for a value that comes from a query. */
  private readonly assigned = new Map<string, (Expression | undefined)[]>();
  /** The server ignores accents and trailing spaces in names, so an odd name may be any variable. */
  private hasOddName = false;

  note(statement: Statement): void {
    for (const { name, value } of expressionsIn(statement, 'assign-variable')) this.add(name, value);
    if (statement.kind === 'select') for (const { name } of statement.into ?? []) this.add(name, undefined);
    if (statement.kind === 'get-diagnostics')
      for (const { target } of statement.items) this.add(target.name, undefined);
    // The parameter may be OUT.
    if (statement.kind === 'call')
      for (const each of statement.args) if (each.kind === 'user-variable') this.add(each.name, undefined);
    if (statement.kind === 'set')
      for (const item of statement.items) if (item.kind === 'user') this.add(item.name, item.value);
  }

  /** What an expression can stand for: itself, unless it is a user variable. */
  valuesOf(expression: Expression): (Expression | undefined)[] {
    if (expression.kind !== 'user-variable') return [expression];
    if (this.hasOddName || isOdd(expression.name)) return [undefined];
    return this.assigned.get(expression.name.toLowerCase()) ?? [];
  }

  private add(name: string, value: Expression | undefined): void {
    this.hasOddName ||= isOdd(name);
    const values = this.assigned.get(name.toLowerCase()) ?? [];
    values.push(value);
    this.assigned.set(name.toLowerCase(), values);
  }
}

const isOdd = (name: string): boolean => !/^[\w$.]+$/.test(name);

/** The text of a string that no introducer makes the server read in another character set. */
export function plainString(value: Expression | undefined): string | undefined {
  return value?.kind === 'literal' && value.type === 'string' && !value.charset ? value.text : undefined;
}

export function scopeFault(scope: string): string | undefined {
  return scope === 'global' ? GLOBAL_FAULT : undefined;
}

export function assignmentFault(item: SetItem, variables: UserVariables): string | undefined {
  if (item.kind === 'user' || item.kind === 'variable') return undefined;
  if (item.kind === 'names') return isUtf8(item.charset) ? undefined : CHARSET_FAULT;
  const { name, scope, value } = item;
  if (name === 'gtid_purged' || name === 'sql_log_bin')
    return `Setting ${name} bears on replication. Make a dump with --set-gtid-purged=OFF.`;
  if (scope === 'global' || FREE.has(name)) return scopeFault(scope);
  const rule = RESTRICTED.get(name);
  if (!rule) return `${name} is not among the variables that are known to bear on one session only.`;
  const isAllowed = (each: Expression | undefined): boolean => {
    // The session's present value has been allowed already. This is how a dump saves and restores it.
    if (each?.kind === 'system-variable') return each.name.toLowerCase() === name && !each.global;
    // Rails adds modes with CONCAT(@@sql_mode, ',MODE').
    if (each?.kind === 'call' && each.name === 'CONCAT')
      return each.args.every((part, at) => isAllowed(part) && (at === 0 || plainString(part)?.startsWith(',')));
    const text = plainString(each);
    return text !== undefined && rule.allows(text);
  };
  return variables.valuesOf(value).every(isAllowed) ? undefined : rule.fault;
}

/** Of a `-- @set`, whose value is written into a SET between quotes. */
export function optionFault(name: string, value: string): string | undefined {
  if (!/^[\w,:+/-]*$/.test(value)) return `This is no value for ${name}.`;
  return name === 'sql_mode' && !isPlainMode(value) ? MODE_FAULT : undefined;
}
