export type Family = 'mysql' | 'mariadb';

export interface Release {
  readonly family: Family;
  /** As in version comments: 80032, or MariaDB's 101119. */
  readonly number: number;
}

/** The release from which a rule holds; or that, and the release from which it holds no longer. */
type Span = number | readonly [from: number, until: number];

/** A rule never holds in a family that it does not name, and always from 0. */
export type RuleTable = Record<string, Partial<Record<Family, Span>>>;

/** Whether each rule of a table holds on one release. */
export type Rules<Table> = { readonly [Name in keyof Table]: boolean };

export function mysql(number: number): Release {
  return { family: 'mysql', number };
}

export function mariadb(number: number): Release {
  return { family: 'mariadb', number };
}

/** MariaDB's numbers start at 10.0, and MySQL's stop short of that. */
export function releaseNumbered(number: number): Release {
  return number >= 100000 ? mariadb(number) : mysql(number);
}

export function holdsOn({ family, number }: Release, spans: RuleTable[string]): boolean {
  const span = spans[family] ?? Number.POSITIVE_INFINITY;
  return typeof span === 'number' ? number >= span : number >= span[0] && number < span[1];
}

export function rulesOf<Table extends RuleTable>(table: Table, release: Release): Rules<Table> {
  const rules = Object.entries(table).map(([name, spans]) => [name, holdsOn(release, spans)]);
  return Object.fromEntries(rules) as Rules<Table>;
}
