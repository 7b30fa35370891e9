import type { LogFormat, LoggedDeadlock } from './model.js';

/**
 * The versions that could have written each layout, the likeliest first. Later ones differ in a rule that some
 * deadlocks need: 9.7 checks foreign keys otherwise, and before 8.0.29 a holder of S queues behind a waiter for X.
 * A trimmed log may only look like 5.7's.
 */
const CANDIDATES: Record<LogFormat, [string, ...string[]]> = {
  '5.6': ['5.6', '5.7'],
  '5.7': ['5.7', '8.0.17', '8.4'],
  '8.0': ['8.4', '9.7', '8.0.28'],
  mariadb: ['mariadb-10.11', 'mariadb-11.8'],
};

export const FORMAT_NAMES: Record<LogFormat, string> = {
  '5.6': 'MySQL 5.6 or earlier',
  '5.7': 'MySQL 5.7 to 8.0.17',
  '8.0': 'MySQL 8.0.18 or later',
  mariadb: 'MariaDB',
};

export function serversFor({ format }: LoggedDeadlock, named: string | undefined): [string, ...string[]] {
  return named === undefined ? CANDIDATES[format] : [named];
}
