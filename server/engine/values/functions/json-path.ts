import { ER } from '../../../base/server-errors.js';
import { SqlError } from '../../errors.js';
import { type Json, readJson, sortedEntries } from '../json.js';

/** A negative index counts from the end: `last` is -1. */
export type Leg =
  | { kind: 'member'; name: string }
  | { kind: 'index'; index: number }
  | { kind: 'range'; from: number; to: number }
  | { kind: 'members' | 'items' | 'descendants' };

const INDEX = String.raw`(\d+|last(?:\s*-\s*\d+)?)`;
const LEG = new RegExp(
  String.raw`\s*(?:\.\s*(\*|"(?:[^"\\]|\\.)*"|[\p{L}_$][\p{L}\p{N}_$]*)|\[\s*(?:\*|${INDEX}(?:\s+to\s+${INDEX})?)\s*\]|(\*\*))`,
  'uy',
);

function readIndex(written: string): number {
  return written.startsWith('last') ? -1 - Number(/\d+/.exec(written)?.[0] ?? 0) : Number(written);
}

function readLeg([, member, from, to, descendants]: RegExpExecArray): Leg {
  if (descendants) return { kind: 'descendants' };
  if (member === '*') return { kind: 'members' };
  if (member) return { kind: 'member', name: member.startsWith('"') ? String(readJson(member)) : member };
  if (!from) return { kind: 'items' };
  return to ? { kind: 'range', from: readIndex(from), to: readIndex(to) } : { kind: 'index', index: readIndex(from) };
}

export function readPath(written: string): Leg[] {
  const text = written.trim();
  const invalid = (position: number): SqlError =>
    new SqlError(
      ER.INVALID_JSON_PATH,
      `Invalid JSON path expression. The error is around character position ${position}.`,
    );
  if (!text.startsWith('$')) throw invalid(Math.min(text.length, 1));
  const legs: Leg[] = [];
  for (let at = 1; at < text.length; at = LEG.lastIndex) {
    LEG.lastIndex = at;
    const match = LEG.exec(text);
    if (!match) throw invalid(at + 1);
    legs.push(readLeg(match));
  }
  if (legs.at(-1)?.kind === 'descendants') throw invalid(text.length);
  return legs;
}

export function isWildcard(path: Leg[]): boolean {
  return path.some((leg) => leg.kind !== 'member' && leg.kind !== 'index');
}

/** A path that names one place. */
export function readExactPath(written: string): Leg[] {
  const path = readPath(written);
  if (!isWildcard(path)) return path;
  throw new SqlError(
    ER.INVALID_JSON_PATH_WILDCARD,
    'In this situation, path expressions may not contain the * and ** tokens or an array range.',
  );
}

/** Anything but an array stands for an array of itself. */
export function asArray(json: Json): Json[] {
  return Array.isArray(json) ? json : [json];
}

export function childrenOf(json: Json): Json[] {
  return json instanceof Map ? sortedEntries(json).map(([, value]) => value) : Array.isArray(json) ? json : [];
}

function follow(json: Json, leg: Leg): Json[] {
  switch (leg.kind) {
    case 'member':
      return json instanceof Map && json.has(leg.name) ? [json.get(leg.name) ?? null] : [];
    case 'members':
      return json instanceof Map ? childrenOf(json) : [];
    case 'descendants':
      return [json, ...childrenOf(json).flatMap((child) => follow(child, leg))];
    case 'range':
      return asArray(json).slice(leg.from, leg.to + 1 || undefined);
    case 'items':
      return Array.isArray(json) ? json : [];
    default: {
      const item = asArray(json).at(leg.index);
      return item === undefined ? [] : [item];
    }
  }
}

export function findAll(json: Json, path: Leg[]): Json[] {
  return path.reduce((found, leg) => found.flatMap((item) => follow(item, leg)), [json]);
}

/** A copy with the value at an exact path changed. Undefined stands for no value, both before and after. */
export function edit(
  json: Json,
  [leg, ...rest]: Leg[],
  change: (old: Json | undefined) => Json | undefined,
): Json | undefined {
  if (!leg) return change(json);
  const [old] = follow(json, leg);
  const fresh = old !== undefined ? edit(old, rest, change) : rest.length === 0 ? change(undefined) : undefined;
  if (old === undefined && fresh === undefined) return json;
  if (leg.kind === 'member' && json instanceof Map) {
    const copy = new Map(json);
    if (fresh === undefined) copy.delete(leg.name);
    else copy.set(leg.name, fresh);
    return copy;
  }
  if (leg.kind !== 'index') return json;
  if (!Array.isArray(json) && old !== undefined) return fresh === undefined ? json : fresh;
  return asArray(json).toSpliced(leg.index, old === undefined ? 0 : 1, ...(fresh === undefined ? [] : [fresh]));
}
