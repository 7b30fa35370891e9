import { ER } from '../../../base/server-errors.js';
import { SqlError } from '../../errors.js';
import { memberName } from '../aggregates.js';
import { collationNamed } from '../collations.js';
import { toDocument, toJson, toText } from '../convert.js';
import {
  compareJson,
  type Json,
  JsonNumber,
  type JsonObject,
  JsonSyntaxError,
  printJson,
  readJson,
  sortedEntries,
} from '../json.js';
import type { Compiled, Inputs, Value } from '../model.js';
import { MAX_SIGNED } from '../numbers.js';
import { lift, type Operand, operand, text } from '../operands.js';
import { BIGINT, BOOLEAN, COERCIBILITY, JSON_TYPE, textType } from '../types.js';
import { type Build, type Call, type Definition, type Definitions, MANY } from './call.js';
import { asArray, childrenOf, edit, findAll, isWildcard, type Leg, readExactPath, readPath } from './json-path.js';

const JSON_TEXT = textType(collationNamed('utf8mb4_bin'), COERCIBILITY.literal);

/** Boxed, because JSON's null is a value and SQL's is not. */
type Document = [Json];

function document(call: Call, source: Compiled): Operand<Document> {
  return operand(source, (value, type) => [toDocument(value, type, call.name, call.args.indexOf(source) + 1)]);
}

function scalar(source: Compiled, inputs: Inputs): Json {
  return toJson(source.evaluate(inputs), source.type);
}

function path(source: Compiled, read = readPath): Operand<Leg[]> {
  return operand(source, (value, type) => read(toText(value, type)));
}

/** The document, or the part of it that an optional path names. */
function part(call: Call, source: Compiled, pathAt: number): Operand<Document> {
  const whole = document(call, source);
  const place = call.args[pathAt];
  if (!place) return whole;
  const readPlace = path(place, readExactPath);
  return (inputs) => {
    const [json, legs] = [whole(inputs), readPlace(inputs)];
    const found = json && legs ? findAll(json[0], legs)[0] : undefined;
    return found === undefined ? null : [found];
  };
}

function pairs({ name }: Call, args: Compiled[]): [Compiled, Compiled][] {
  return args.flatMap((first, at): [Compiled, Compiled][] => {
    const second = args[at + 1];
    if (at % 2 === 1) return [];
    if (!second)
      throw new SqlError(
        ER.WRONG_PARAMCOUNT_TO_NATIVE_FCT,
        `Incorrect parameter count in the call to native function '${name}'`,
      );
    return [[first, second]];
  });
}

function changing(change: (old: Json | undefined, given: Json) => Json | undefined): Definition {
  const build: Build = (call, source) => {
    const changes = pairs(call, call.args.slice(1)).map(([place, value]) => ({
      place: path(place, readExactPath),
      value,
    }));
    return lift(JSON_TYPE, [document(call, source), (inputs) => inputs], ([original], inputs) => {
      let json = original;
      for (const { place, value } of changes) {
        const legs = place(inputs);
        if (!legs) return null;
        json = edit(json, legs, (old) => change(old, scalar(value, inputs))) ?? null;
      }
      return printJson(json);
    });
  };
  return [3, MANY, build];
}

function contains(target: Json, candidate: Json): boolean {
  if (Array.isArray(target)) {
    const alike = (a: Json, b: Json): boolean => Array.isArray(a) === Array.isArray(b);
    return asArray(candidate).every((wanted) => target.some((item) => alike(item, wanted) && contains(item, wanted)));
  }
  if (!(target instanceof Map && candidate instanceof Map)) return compareJson(target, candidate) === 0;
  return [...candidate].every(([key, wanted]) => target.has(key) && contains(target.get(key) ?? null, wanted));
}

function overlaps(a: Json, b: Json): boolean {
  const entries = a instanceof Map && b instanceof Map;
  const items = (json: Json): Json[] => (entries && json instanceof Map ? [...json] : asArray(json));
  return items(a).some((left) => items(b).some((right) => compareJson(left, right) === 0));
}

/** RFC 7396. */
function patch(target: Json, changes: Json): Json {
  if (!(changes instanceof Map)) return changes;
  const result: JsonObject = new Map(target instanceof Map ? target : []);
  for (const [key, value] of changes) {
    if (value === null) result.delete(key);
    else result.set(key, patch(result.get(key) ?? null, value));
  }
  return result;
}

function preserve(a: Json, b: Json): Json {
  if (!(a instanceof Map && b instanceof Map)) return [...asArray(a), ...asArray(b)];
  const result = new Map(a);
  for (const [key, value] of b) result.set(key, result.has(key) ? preserve(result.get(key) ?? null, value) : value);
  return result;
}

function merging(merge: (a: Json, b: Json) => Json): Definition {
  const build: Build = (call) =>
    lift<Document[]>(
      JSON_TYPE,
      call.args.map((arg) => document(call, arg)),
      (...all) => printJson(all.map(([json]) => json).reduce(merge)),
    );
  return [2, MANY, build];
}

function typeName(json: Json): string {
  if (json instanceof JsonNumber) {
    return /[.e]/.test(json.text) ? 'DOUBLE' : BigInt(json.text) > MAX_SIGNED ? 'UNSIGNED INTEGER' : 'INTEGER';
  }
  if (json === null) return 'NULL';
  return json instanceof Map ? 'OBJECT' : Array.isArray(json) ? 'ARRAY' : (typeof json).toUpperCase();
}

function depthOf(json: Json): number {
  return 1 + childrenOf(json).reduce((deepest: number, child) => Math.max(deepest, depthOf(child)), 0);
}

function withPaths(
  call: Call,
  source: Compiled,
  body: (json: Json, paths: Leg[][]) => Value,
  read = readPath,
): Compiled {
  const places = call.args.slice(1).map((arg) => path(arg, read));
  return lift<[Document, ...Leg[][]]>(JSON_TYPE, [document(call, source), ...places], ([json], ...paths) =>
    body(json, paths),
  );
}

const extract: Build = (call, source) =>
  withPaths(call, source, (json, paths) => {
    const found = paths.flatMap((legs) => findAll(json, legs));
    if (found.length === 0) return null;
    return printJson(paths.length > 1 || paths.some(isWildcard) ? found : (found[0] ?? null));
  });

const remove: Build = (call, source) => {
  const without = (json: Json, legs: Leg[]): Json => {
    if (legs.length === 0)
      throw new SqlError(ER.JSON_VACUOUS_PATH, "The path expression '$' is not allowed in this context.");
    return edit(json, legs, () => undefined) ?? null;
  };
  return withPaths(call, source, (json, paths) => printJson(paths.reduce(without, json)), readExactPath);
};

const containsPath: Build = (call, source, mode) =>
  lift<[Document, string, ...Leg[][]]>(
    BOOLEAN,
    [document(call, source), text(mode), ...call.args.slice(2).map((arg) => path(arg))],
    ([json], wanted, ...paths) => {
      if (!/^(one|all)$/i.test(wanted)) {
        throw new SqlError(
          ER.JSON_BAD_ONE_OR_ALL_ARG,
          "The oneOrAll argument to json_contains_path may take these values: 'one' or 'all'.",
        );
      }
      const found = paths.filter((legs) => findAll(json, legs).length > 0).length;
      return Number(/all/i.test(wanted) ? found === paths.length : found > 0);
    },
  );

const unquote: Build = (call, source) =>
  lift(JSON_TEXT, [text(source)], (written) =>
    written.length > 1 && written.startsWith('"') && written.endsWith('"')
      ? String(toDocument(written, JSON_TEXT, call.name, 1))
      : written,
  );

export const JSON_FUNCTIONS: Definitions = {
  JSON_EXTRACT: [2, MANY, extract],
  JSON_VALUE: [
    2,
    2,
    (call, source) =>
      lift(JSON_TEXT, [part(call, source, 1)], ([json]) =>
        json === null || typeof json === 'string' ? json : printJson(json),
      ),
  ],
  JSON_UNQUOTE: [1, 1, unquote],
  JSON_QUOTE: [1, 1, (_, source) => lift(JSON_TEXT, [text(source)], printJson)],
  JSON_ARRAY: [
    0,
    MANY,
    ({ args }) => ({ type: JSON_TYPE, evaluate: (inputs) => printJson(args.map((arg) => scalar(arg, inputs))) }),
  ],
  JSON_OBJECT: [
    0,
    MANY,
    (call) => {
      const members = pairs(call, call.args);
      return {
        type: JSON_TYPE,
        evaluate: (inputs) =>
          printJson(
            new Map(members.map(([key, value]) => [memberName(key.evaluate(inputs), key.type), scalar(value, inputs)])),
          ),
      };
    },
  ],
  JSON_SET: changing((_, given) => given),
  JSON_INSERT: changing((old, given) => (old === undefined ? given : old)),
  JSON_REPLACE: changing((old, given) => (old === undefined ? undefined : given)),
  JSON_ARRAY_APPEND: changing((old, given) => (old === undefined ? undefined : [...asArray(old), given])),
  JSON_REMOVE: [2, MANY, remove],
  JSON_MERGE_PATCH: merging(patch),
  JSON_MERGE_PRESERVE: merging(preserve),
  JSON_MERGE: merging(preserve),
  JSON_CONTAINS: [
    2,
    3,
    (call, target, candidate) =>
      lift(BOOLEAN, [part(call, target, 2), document(call, candidate)], ([a], [b]) => Number(contains(a, b))),
  ],
  JSON_CONTAINS_PATH: [3, MANY, containsPath],
  'MEMBER OF': [
    2,
    2,
    (call, value, array) =>
      lift(
        BOOLEAN,
        [operand(value, (given, type): Document => [toJson(given, type)]), document(call, array)],
        ([wanted], [json]) => Number(asArray(json).some((member) => compareJson(member, wanted) === 0)),
      ),
  ],
  JSON_OVERLAPS: [
    2,
    2,
    (call, left, right) =>
      lift(BOOLEAN, [document(call, left), document(call, right)], ([a], [b]) => Number(overlaps(a, b))),
  ],
  JSON_LENGTH: [
    1,
    2,
    (call, source) =>
      lift(BIGINT, [part(call, source, 1)], ([json]) => (json instanceof Map ? json.size : asArray(json).length)),
  ],
  JSON_KEYS: [
    1,
    2,
    (call, source) =>
      lift(JSON_TYPE, [part(call, source, 1)], ([json]) =>
        json instanceof Map ? printJson(sortedEntries(json).map(([key]) => key)) : null,
      ),
  ],
  JSON_TYPE: [1, 1, (call, source) => lift(JSON_TEXT, [document(call, source)], ([json]) => typeName(json))],
  JSON_DEPTH: [1, 1, (call, source) => lift(BIGINT, [document(call, source)], ([json]) => depthOf(json))],
  JSON_VALID: [
    1,
    1,
    (_, source) =>
      lift(BOOLEAN, [text(source)], (written) => {
        const readable = source.type.kind === 'json' || source.type.collation !== undefined;
        return Number(readable && !(readJson(written) instanceof JsonSyntaxError));
      }),
  ],
};
