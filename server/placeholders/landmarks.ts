import {
  type Column,
  comparatorOf,
  type Database,
  findColumn,
  implicitDefault,
  sqlLiteral,
  type TableDefinition,
  type Value,
  valueBetween,
} from '../engine/index.js';

/** Values of a column that lock in different ways, as SQL literals. */
export interface Landmarks {
  /** Of two rows. The first is of the same row for every column, so that a key of several columns can match. */
  present: string[];
  /** Two in one gap, one in another gap, and one past the end, as far as there is room for them. */
  absent: string[];
}

const known = new WeakMap<Database, Map<Column, Landmarks>>();

/** A foreign key's column takes its parent's values. */
export function landmarksOf(database: Database, table: TableDefinition, column: Column): Landmarks {
  const foreignKey = table.foreignKeys.find(({ columns }) => columns.includes(column));
  const parent = foreignKey && database.definition(foreignKey.parentTable);
  const referenced = parent && findColumn(parent, foreignKey.parentColumns[foreignKey.columns.indexOf(column)] ?? '');
  const columns = known.get(database) ?? new Map<Column, Landmarks>();
  const landmarks =
    columns.get(column) ?? (referenced ? survey(database, parent, referenced) : survey(database, table, column));
  known.set(database, columns.set(column, landmarks));
  return landmarks;
}

function survey(database: Database, table: TableDefinition, { position, type }: Column): Landmarks {
  const compare = comparatorOf(type);
  const parts = database.fork().table(table.name)?.parts ?? [];
  const records = parts.flatMap(({ indexes }) => indexes[0]?.records() ?? []);
  const values = records.map(({ row }) => row[position] as Value).filter((value) => value !== null);
  const [first] = values;
  const present = first === undefined ? [] : [first, values.find((value) => compare(value, first) !== 0)];
  values.sort(compare);

  const gaps: Value[][] = [];
  const twoBetween = (low: Value | undefined, high: Value | undefined): Value[] => {
    const one = valueBetween(low, high, type);
    if (one === undefined) return [];
    const other = valueBetween(one, high, type) ?? (low === undefined ? undefined : valueBetween(low, one, type));
    return other === undefined ? [one] : [one, other];
  };
  for (let at = 1; at < values.length && gaps.length < 2; at++) {
    const room = values[at - 1] === values[at] ? [] : twoBetween(values[at - 1], values[at]);
    if (room.length > 0) gaps.push(room);
  }
  gaps.push(twoBetween(values.at(-1), undefined));
  const roomy = gaps.find((gap) => gap.length === 2) ?? [];
  const absent = [...roomy, ...gaps.filter((gap) => gap !== roomy).map(([value]) => value)];
  if (present.length === 0 && gaps.flat().length === 0) absent.push(implicitDefault(type));
  const literals = (list: (Value | undefined)[]): string[] =>
    list.flatMap((value) => (value === undefined ? [] : sqlLiteral(value, type)));
  return { present: literals(present), absent: literals(absent) };
}
