import { mariadb, mysql, type Release } from './release.js';

export const DEFAULT_VERSION = '8.4';

/** Each short name stands for the release of its series that was measured. */
const SERIES = new Map([
  ['5.6', mysql(50624)],
  ['5.7', mysql(50729)],
  ['8.0', mysql(80033)],
  ['8.4', mysql(80402)],
  ['9.7', mysql(90704)],
  ['mariadb-10.11', mariadb(101119)],
  ['mariadb-11.8', mariadb(110809)],
]);

export const VERSION_NAMES = [...SERIES.keys()];

const MYSQL = /^(5\.[67]|8\.[0-4]|9\.[0-7])(?:\.(\d{1,2})(?:-[\w.-]+)?)?$/;
/** No MySQL has these numbers, so the family's name can be left out. Old clients show MariaDB's behind `5.5.5-`. */
const MARIADB = /^(?:mariadb[ -]?|5\.5\.5-)?(10\.(?:[6-9]|1[01])|11\.[0-8])(?:\.(\d{1,2})(?:-[\w.+~: -]+)?)?$/i;

export function releaseNamed(name: string): Release | undefined {
  const series = SERIES.get(name);
  if (series) return series;
  const ofMariaDb = MARIADB.exec(name);
  const [, first, patch] = ofMariaDb ?? MYSQL.exec(name) ?? [];
  if (!first) return undefined;
  const [major = 0, minor = 0] = first.split('.').map(Number);
  const number = major * 10000 + minor * 100 + Number(patch ?? 0);
  return ofMariaDb ? ((patch ? undefined : SERIES.get(`mariadb-${first}`)) ?? mariadb(number)) : mysql(number);
}

/** `MySQL 8.4` or `MariaDB 11.8`. */
export function titleOf(name: string): string {
  const isMariaDb = releaseNamed(name)?.family === 'mariadb' || /mariadb/i.test(name);
  return isMariaDb ? `MariaDB ${/\d+\.\d+(\.\d+)?/.exec(name.replace('5.5.5-', ''))?.[0] ?? name}` : `MySQL ${name}`;
}

export function unknownVersionMessage(name: string): string {
  return `Unknown server version "${name}". Use ${VERSION_NAMES.join(', ')}, or a full version such as 8.0.32.`;
}
