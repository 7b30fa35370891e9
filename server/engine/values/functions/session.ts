import { ER } from '../../../base/server-errors.js';
import { SqlError } from '../../errors.js';
import { NOW, toUnixSeconds } from '../calendar.js';
import { collationNamed } from '../collations.js';
import { integerToBytes } from '../convert.js';
import type { DataType, Environment, Value } from '../model.js';
import { narrow } from '../numbers.js';
import { constant, count, double, lift, unsigned64 } from '../operands.js';
import { BIGINT, COERCIBILITY, DOUBLE, textType, UNSIGNED_BIGINT, VARBINARY } from '../types.js';
import type { Build, Definition, Definitions } from './call.js';
import { formatUuid } from './codes.js';

const SYSTEM_TEXT = textType(collationNamed('utf8mb3_general_ci'), COERCIBILITY.system);
/** A version 1 UUID counts tenths of a microsecond from 1582. */
const UUID_EPOCH = 0x01b2_1dd2_1381_4000n;
/** The clock sequence and node that end every UUID. */
const UUID_TAIL = 0x8000_0242_ac11_0002n;
const MAX_RANDOM_BYTES = 1024;

/** A number that no other draw of any session gets, and that grows as a clock would. */
function draw(environment: Environment): number {
  return environment.connectionId * 2 ** 24 + ++environment.draws;
}

/** Spreads consecutive numbers evenly over [0, 1). */
function scramble(number: number): number {
  let bits = Math.imul(number, 0x9e3779b9);
  bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
}

function uuid(environment: Environment): string {
  const ticks = UUID_EPOCH + BigInt(toUnixSeconds(NOW)) * 10_000_000n + BigInt(draw(environment));
  const time = integerToBytes(ticks | (1n << 60n), 8);
  return formatUuid(time.slice(4) + time.slice(2, 4) + time.slice(0, 2) + integerToBytes(UUID_TAIL, 8));
}

/** A constant seed starts a sequence; a varying one gives the first number of each row's own. */
const random: Build = ({ args }, seed) => {
  if (args.length === 0) return { type: DOUBLE, evaluate: ({ environment }) => scramble(draw(environment)) };
  const read = count(seed);
  let calls = 0;
  return {
    type: DOUBLE,
    evaluate: (inputs) => scramble((read(inputs) ?? 0) * 0x1_0001 + (seed.constant ? ++calls : 1)),
  };
};

const randomBytes: Build = (_, size) =>
  lift(VARBINARY, [count(size), (inputs) => inputs.environment], (length, environment) => {
    if (length < 1 || length > MAX_RANDOM_BYTES)
      throw new SqlError(ER.DATA_OUT_OF_RANGE, "length value is out of range in 'random_bytes'");
    return Array.from({ length }, () => String.fromCharCode(scramble(draw(environment)) * 256)).join('');
  });

function recalling(environment: Environment): Environment {
  environment.noteRecall?.();
  return environment;
}

/** With an argument, it sets what it returns from then on. */
const lastInsertId: Build = ({ args }, source) => {
  const read = unsigned64(source);
  return {
    type: UNSIGNED_BIGINT,
    evaluate(inputs) {
      if (args.length === 0) return recalling(inputs.environment).lastInsertId;
      const value = read(inputs);
      inputs.environment.lastInsertId = narrow(value ?? 0n);
      return value === null ? null : inputs.environment.lastInsertId;
    },
  };
};

function reading(type: DataType, read: (environment: Environment) => Value): Definition {
  return [0, 0, () => ({ type, evaluate: (inputs) => read(inputs.environment) })];
}

function release({ dialect: { number } }: Environment): string {
  return `${Math.floor(number / 10_000)}.${Math.floor(number / 100) % 100}.${number % 100}`;
}

const USER = reading(SYSTEM_TEXT, () => 'root@localhost');
const DATABASE = reading(SYSTEM_TEXT, (environment) => environment.database);

export const SESSION_FUNCTIONS: Definitions = {
  LAST_INSERT_ID: [0, 1, lastInsertId],
  ROW_COUNT: reading(BIGINT, (environment) => recalling(environment).rowCount),
  FOUND_ROWS: reading(BIGINT, (environment) => recalling(environment).foundRows),
  CONNECTION_ID: reading(UNSIGNED_BIGINT, (environment) => environment.connectionId),
  DATABASE,
  SCHEMA: DATABASE,
  USER,
  CURRENT_USER: USER,
  SESSION_USER: USER,
  SYSTEM_USER: USER,
  VERSION: reading(SYSTEM_TEXT, release),
  CHARSET: [1, 1, (_, { type }) => constant(type.collation?.charset ?? 'binary', SYSTEM_TEXT)],
  COLLATION: [1, 1, (_, { type }) => constant(type.collation?.name ?? 'binary', SYSTEM_TEXT)],
  COERCIBILITY: [1, 1, (_, { type }) => constant(type.coercibility, BIGINT)],
  RAND: [0, 1, random],
  RANDOM_BYTES: [1, 1, randomBytes],
  UUID: reading(textType(SYSTEM_TEXT.collation, COERCIBILITY.literal), uuid),
  UUID_SHORT: reading(
    UNSIGNED_BIGINT,
    (environment) => (1n << 56n) + (BigInt(toUnixSeconds(NOW)) << 24n) + BigInt(draw(environment)),
  ),
  // The order of steps is the transcript's, so no time need pass.
  SLEEP: [1, 1, (_, seconds) => lift<[number]>(BIGINT, [double(seconds)], () => 0)],
};
