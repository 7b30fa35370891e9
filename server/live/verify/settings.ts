import type { Transcript } from '../../transcript/model.js';
import type { ServerFacts } from '../server.js';
import { isPlainMode } from './guard/variables.js';

export const ISOLATION = 'transaction_isolation';
export const ISOLATION_NAMES = [ISOLATION, 'tx_isolation'];
const STATISTICS_EXPIRY = 'information_schema_stats_expiry';

/** What a session can choose for itself, so a transcript's `-- @set` can be given to the server. */
export const SESSION_OPTIONS = [
  'auto_increment_increment',
  'auto_increment_offset',
  'autocommit',
  'foreign_key_checks',
  'innodb_snapshot_isolation',
  'innodb_table_locks',
  'sql_mode',
  'time_zone',
  'unique_checks',
  ...ISOLATION_NAMES,
];

/** What bears on locks and is the same for all of a server's sessions. */
export const SERVER_OPTIONS = [
  'binlog_format',
  'character_set_server',
  'collation_server',
  'innodb_autoinc_lock_mode',
  'innodb_deadlock_detect',
  'innodb_locks_unsafe_for_binlog',
  'innodb_native_foreign_keys',
  'innodb_rollback_on_timeout',
  'log_bin',
];

/** In seconds. No wait ends by itself unless the transcript says `-- @timeout`. */
export const LONG_WAIT = 3600;

export function waitLimits(seconds: number): string {
  return `SESSION innodb_lock_wait_timeout = ${seconds}, SESSION lock_wait_timeout = ${seconds}`;
}

/** The server's own SQL mode, less what would make it read text otherwise than the guard did. */
export function plainMode({ variables }: ServerFacts): string {
  return (variables.get('sql_mode') ?? '').split(',').filter(isPlainMode).join(',');
}

export function unquoted(value: string): string {
  return value.replace(/^(['"])(.*)\1$/, '$2');
}

/** The statement that starts each connection. The guard has passed the values of the transcript's options. */
export function preambleFor({ options }: Transcript, server: ServerFacts): string {
  const isolation = server.variables.has(ISOLATION) ? ISOLATION : 'tx_isolation';
  const chosen = [...options]
    .filter(([name]) => SESSION_OPTIONS.includes(name))
    .map(([name, { value }]) => [ISOLATION_NAMES.includes(name) ? isolation : name, unquoted(value)] as const);
  const values = new Map([
    ['sql_mode', plainMode(server)],
    ['default_storage_engine', 'InnoDB'],
    ['default_tmp_storage_engine', 'InnoDB'],
    // Otherwise a read of information_schema stores the statistics that it finds, of any database.
    ...(server.variables.has(STATISTICS_EXPIRY) ? [[STATISTICS_EXPIRY, '0'] as const] : []),
    ...chosen,
  ]);
  const assignments = [...values].map(
    ([name, value]) => `SESSION ${name} = ${/^(\d+|true|false)$/i.test(value) ? value : `'${value}'`}`,
  );
  return `SET NAMES utf8mb4, ${[waitLimits(LONG_WAIT), ...assignments].join(', ')}`;
}
