import { mysql, type Release } from './release.js';

export const DEFAULT_VERSION = '8.4';

/** Each short name stands for the release of its series that was measured. */
const SERIES = new Map([
  ['5.6', mysql(50624)],
  ['5.7', mysql(50729)],
  ['8.0', mysql(80033)],
  ['8.4', mysql(80402)],
  ['9.7', mysql(90704)],
]);

export const VERSION_NAMES = [...SERIES.keys()];

export function releaseNamed(name: string): Release | undefined {
  const series = SERIES.get(name);
  if (series) return series;
  const match = /^(5\.[67]|8\.[0-4]|9\.[0-7])(?:\.(\d{1,2})(?:-[\w.-]+)?)?$/.exec(name);
  if (!match) return undefined;
  const [major = 0, minor = 0] = (match[1] ?? '').split('.').map(Number);
  return mysql(major * 10000 + minor * 100 + Number(match[2] ?? 0));
}

export function unknownVersionMessage(name: string): string {
  return `Unknown server version "${name}". Use ${VERSION_NAMES.join(', ')}, or a full version such as 8.0.32.`;
}
