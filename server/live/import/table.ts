// A table's columns and indexes, and which columns plans and locks need.
import { groupBy } from '../../advice/wording/words.js';
import { grammarOf, releaseNumbered } from '../../dialect/index.js';
import { backticked } from '../../sql/index.js';
import type { Row } from '../connection.js';
import type { Server } from '../server.js';
import { type Defined, namesIn } from './catalog.js';
import { fillerFor, kindOf, type ValueKind } from './literals.js';

export interface Field {
  name: string;
  kind: ValueKind;
  /** What a SELECT asks for. */
  expression: string;
}

export interface LiveIndex {
  name: string;
  /** How many values each prefix of its parts has. */
  cardinalities: number[];
  /** Its first part, if rows can be read in that column's order. */
  leading?: Field;
}

export interface LiveTable extends Defined {
  /** The columns whose real values are copied. */
  copied: Field[];
  fillers: { name: string; value: string }[];
  indexes: LiveIndex[];
  /** The index in whose order the table is sampled: the primary key, or a unique one that could be. */
  key?: { name: string; fields: Field[] };
}

export async function describeTable(server: Server, table: Defined, allColumns: boolean): Promise<LiveTable> {
  const show = (what: string): Promise<Row[]> =>
    server.monitor.rows(`SHOW ${what} FROM ${backticked(table.name)}`, `describe ${table.name}`);
  // MariaDB's JSON is a LONGTEXT with a check, and where MySQL says whether an index is visible, it says whether it is ignored.
  const isJson = (name: string): boolean => table.sql.includes(` CHECK (json_valid(${backticked(name)}))`);
  const unusable = releaseNumbered(server.number).family === 'mariadb' ? 'YES' : 'NO';
  const columns = (await show('COLUMNS')).map(([name, type, nullable, , preset, extra]) => ({
    ...{ name: name ?? '', type: type ?? '' },
    isGenerated: /(VIRTUAL|STORED) GENERATED/.test(extra ?? ''),
    isRequired: nullable === 'NO' && preset === null,
  }));
  const parts = (await show('INDEX'))
    .filter((row) => !/FULLTEXT|SPATIAL/.test(row[10] ?? ''))
    .map((row) => ({
      ...{ index: row[2] ?? '', column: row[4], cardinality: Number(row[6]), prefix: Number(row[7] ?? Infinity) },
      ...{ expression: row[14] ?? '', isKey: row[1] === '0' && row[9] !== 'YES' },
      isOrdered: row[5] === 'A' && row[7] === null && row[13] !== unusable,
    }));
  const whole = namesInRules(table.sql, parts, server);
  const copied = columns.flatMap(({ name, type, isGenerated }): Field[] => {
    const prefixes = parts.filter(({ column }) => column === name).map(({ prefix }) => prefix);
    const length = allColumns || whole.has(name) ? Infinity : Math.max(0, ...prefixes);
    return length === 0 || isGenerated ? [] : [fieldOf(name, type, length)];
  });
  const fieldFor = ({ column, isOrdered }: (typeof parts)[number]): Field[] =>
    copied.filter(({ name }) => isOrdered && name === column);
  const indexes = [...groupBy(parts, ({ index }) => index)];
  const key = indexes.find(([, own]) => own.every((part) => part.isKey && fieldFor(part).length > 0));
  return {
    ...table,
    copied,
    fillers: columns
      .filter(
        ({ name, isRequired, isGenerated }) => isRequired && !isGenerated && !copied.some((each) => each.name === name),
      )
      .map(({ name, type }) => ({ name, value: fillerFor(isJson(name) ? 'json' : type) })),
    indexes: indexes.map(([name, own]) => ({
      name,
      cardinalities: own.map(({ cardinality }) => cardinality),
      leading: fieldFor(own[0])[0],
    })),
    key: key && { name: key[0], fields: key[1].flatMap(fieldFor) },
  };
}

function fieldOf(name: string, type: string, length: number): Field {
  const kind = kindOf(type);
  const value = length === Infinity ? backticked(name) : `LEFT(${backticked(name)}, ${length})`;
  // This turns a BIT into a number, and drops ZEROFILL's zeros.
  const expression = kind === 'integer' ? `${value} + 0` : kind === 'bytes' ? `HEX(${value})` : value;
  return { name, kind, expression };
}

/** The columns without which a row would not load, or would lie elsewhere: those of checks, partitions and expressions. */
function namesInRules(
  sql: string,
  parts: { column?: string | null; expression: string }[],
  { number }: Server,
): Set<string> {
  const grammar = grammarOf(releaseNumbered(number));
  const checks = sql.match(/^ {2}CONSTRAINT .* CHECK \(.*| CHECK \((?!json_valid\().*/gm) ?? [];
  const partitions = sql.match(/^.*PARTITION BY .*/gm) ?? [];
  const rules = [...checks, ...partitions, ...parts.map(({ expression }) => expression)];
  const names = new Set(rules.flatMap((text) => namesIn(text, grammar)));
  // A generated column may be made of earlier ones.
  for (const line of (sql.match(/^ {2}`.* GENERATED ALWAYS AS .*/gm) ?? []).reverse()) {
    const [name = '', ...sources] = namesIn(line, grammar);
    const matters = names.has(name) || parts.some(({ column }) => column === name) || line.includes(' NOT NULL');
    if (matters) for (const source of sources) names.add(source);
  }
  return names;
}
