import type { IncludeResolver } from '../transcript/index.js';

export type IncludeResult = ReturnType<IncludeResolver>;

/** The answers that one analysis got, by `includeKey`. They are plain data, so a worker can be given the same ones. */
export type IncludeResults = Map<string, IncludeResult>;

export function includeKey(path: string, from: string | undefined): string {
  return JSON.stringify([path, from]);
}

export function includeOf(key: string): { path: string; from: string | undefined } {
  const [path, from] = JSON.parse(key);
  return { path, from: from ?? undefined };
}

export function resolverOf(results: IncludeResults): IncludeResolver {
  return (path, from) => results.get(includeKey(path, from)) ?? { error: 'it was not read.' };
}
