import { wordSet } from '../../sql/lex/keywords.js';

/** They bear on speed, durability, logging, replication, accounts or the connection, and never on a lock or a value. */
const HARMLESS_FAMILIES = new RegExp(
  `^(?:${[
    'admin|binlog|caching_sha2|delayed|explain|general|gtid|key|lc_messages|log|myisam|net|optimizer_trace|original',
    'password|performance_schema|profiling|query|relay_log|replica|rpl|select_into|session_track|sha256|show|slave',
    'slow|ssl|sync|table|temptable|thread|tls|validate_password',
    'innodb_(?:adaptive|buffer_pool|change|compression|ddl|doublewrite|flush|io|log|lru|monitor|old_blocks|print',
    'read_ahead|redo|spin|status|sync|thread|undo)',
  ].join('|')})(?:[_.]|$)`,
);
const HARMLESS = wordSet(`
  big_tables bulk_insert_buffer_size character_set_filesystem connect_timeout default_password_lifetime
  end_markers_in_json enforce_gtid_consistency event_scheduler expire_logs_days host_cache_size immediate_server_version
  information_schema_stats_expiry innodb_concurrency_tickets innodb_default_row_format innodb_fast_shutdown
  innodb_file_format innodb_file_per_table innodb_large_prefix innodb_max_dirty_pages_pct innodb_parallel_read_threads
  innodb_stats_on_metadata innodb_strict_mode innodb_tmpdir interactive_timeout internal_tmp_mem_storage_engine
  local_infile long_query_time max_allowed_packet max_binlog_size max_connect_errors max_connections max_error_count
  max_execution_time max_heap_table_size max_prepared_stmt_count max_statement_time max_user_connections
  min_examined_row_limit pseudo_thread_id read_buffer_size read_rnd_buffer_size resultset_metadata server_id
  sort_buffer_size sql_big_selects sql_log_off sql_quote_show_create sql_warnings stored_program_cache tmp_table_size
  transaction_alloc_block_size transaction_prealloc_size wait_timeout
`);

/** Settings that the engine follows at these values only, which are their defaults or come to the same. */
const FOLLOWED_VALUES = new Map([
  ['binlog_row_image', /^(FULL|2)$/],
  ['completion_type', /^(0|NO_CHAIN)$/],
  ['default_tmp_storage_engine', /^INNODB$/],
  ['default_week_format', /^0$/],
  ['div_precision_increment', /^4$/],
  ['group_concat_max_len', /^\d{4,}$/],
  ['innodb_deadlock_detect', /^(1|ON|TRUE)$/],
  ['lc_time_names', /^(0|EN_US)$/],
  ['optimizer_switch', /^DEFAULT$/],
  ['sql_select_limit', /^\d{10,}$/],
  [
    'sql_mode',
    /^(?!.*(NO_BACKSLASH_ESCAPES|HIGH_NOT_PRECEDENCE|PAD_CHAR_TO_FULL_LENGTH|NO_UNSIGNED_SUBTRACTION|TIME_TRUNCATE_FRACTIONAL|ALLOW_INVALID_DATES))/,
  ],
  ...[
    ...wordSet(`
    low_priority_updates old_alter_table pseudo_replica_mode pseudo_slave_mode read_only sql_auto_is_null
    sql_buffer_result sql_generate_invisible_primary_key sql_require_primary_key sql_safe_updates super_read_only
  `),
  ].map((name): [string, RegExp] => [name, /^(0|OFF|FALSE)$/]),
]);

/** @param isModelled The engine has the variable, and acts on it unless its value is listed here. */
export function isFollowed(name: string, value: string, isModelled: boolean): boolean {
  const followed = FOLLOWED_VALUES.get(name);
  return followed
    ? followed.test(value.toUpperCase())
    : isModelled || HARMLESS.has(name) || HARMLESS_FAMILIES.test(name);
}
