import { MAX_STATEMENT_LENGTH, MAX_TREE_DEPTH } from '../../base/limits.js';
import type { Grammar } from '../../dialect/index.js';
import type { Statement } from '../ast/index.js';
import { Refusal, unmodelled } from './refusal.js';
import { readStatement } from './statements.js';
import { type SyntaxFeature, TokenReader } from './token-reader.js';

interface Reading {
  statement: Statement;
  features: SyntaxFeature[];
}

/** What one generation of the cache may hold. */
const MAX_CACHED_STATEMENTS = 2000;
const MAX_CACHED_CHARACTERS = 1_000_000;
/** A longer statement is a dump's INSERT, which runs once: keeping its tree would only cost memory. */
const LONGEST_CACHED = 10_000;

type Generation = Map<Grammar, Map<string, Reading>>;

/** By grammar and text. A reading that goes unused for a whole generation is dropped, so typing leaves memory flat. */
let young: Generation = new Map();
let old: Generation = new Map();
let youngStatements = 0;
let youngCharacters = 0;
let lastLong: { sql: string; grammar: Grammar; reading: Reading } | undefined;

/** Never throws: what cannot be read is `invalid` or `unmodelled`. The tree is shared, so do not change it. */
export function parseStatement(sql: string, grammar: Grammar): Statement {
  return cachedReading(sql, grammar).statement;
}

/** The syntax in a statement that some versions lack, in the order written. `parseStatement` takes it from all. */
export function syntaxFeatures(sql: string, grammar: Grammar): SyntaxFeature[] {
  return cachedReading(sql, grammar).features;
}

function cachedReading(sql: string, grammar: Grammar): Reading {
  if (sql.length > LONGEST_CACHED) {
    if (lastLong?.sql !== sql || lastLong.grammar !== grammar) lastLong = { sql, grammar, reading: read(sql, grammar) };
    return lastLong.reading;
  }
  const cached = young.get(grammar)?.get(sql);
  if (cached) return cached;
  const reading = old.get(grammar)?.get(sql) ?? read(sql, grammar);
  if (youngStatements >= MAX_CACHED_STATEMENTS || youngCharacters > MAX_CACHED_CHARACTERS) {
    [old, young] = [young, new Map()];
    youngStatements = 0;
    youngCharacters = 0;
  }
  youngStatements++;
  youngCharacters += sql.length;
  young.set(grammar, (young.get(grammar) ?? new Map()).set(sql, reading));
  return reading;
}

function read(sql: string, grammar: Grammar): Reading {
  const reader = new TokenReader(sql, grammar);
  try {
    return { statement: readWithinLimits(reader), features: reader.features };
  } catch (error) {
    const refusal = error instanceof Refusal ? error : unmodelled(`this statement, which it failed to read (${error})`);
    return { statement: refusal.statement, features: reader.features };
  }
}

function readWithinLimits(reader: TokenReader): Statement {
  const { length } = reader.sql;
  if (length > MAX_STATEMENT_LENGTH) {
    throw unmodelled(`statements of more than ${MAX_STATEMENT_LENGTH.toLocaleString('en')} characters`);
  }
  const statement = readStatement(reader);
  if (length > MAX_TREE_DEPTH && isDeeperThan(statement, MAX_TREE_DEPTH)) {
    throw unmodelled(`chains of about ${MAX_TREE_DEPTH} or more operators, joins or UNIONs`);
  }
  return statement;
}

function isDeeperThan(node: unknown, depth: number): boolean {
  if (typeof node !== 'object' || node === null || ('kind' in node && node.kind === 'literal')) return false;
  const children: unknown[] = Array.isArray(node) ? node : Object.values(node);
  return depth === 0 || children.some((child) => isDeeperThan(child, depth - 1));
}
