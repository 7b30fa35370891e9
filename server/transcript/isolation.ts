import type { IsolationLevel } from '../sql/ast/index.js';

export const ISOLATION_LEVELS: readonly IsolationLevel[] = [
  'READ UNCOMMITTED',
  'READ COMMITTED',
  'REPEATABLE READ',
  'SERIALIZABLE',
];

/** In any case, with a hyphen or an underscore for its space. */
export function isolationLevelNamed(name: string): IsolationLevel | undefined {
  return ISOLATION_LEVELS.find((level) => level === name.toUpperCase().replace(/[-_]/, ' '));
}

/** The `-- @set` option for the level at which sessions start. */
export const ISOLATION_OPTION = 'transaction_isolation';

export function isolationDirective(level: IsolationLevel): string {
  return `-- @set ${ISOLATION_OPTION} = ${level.replace(' ', '-')}`;
}
