import type { TableName } from '../../sql/ast/index.js';
import type { TableDefinition } from './schema.js';

/**
 * Where a table or view stands. `name` is its key in the catalog and in locks, and is what users are shown: the bare name
 * for the first table that took it, and `schema.name` for its namesakes.
 */
export interface ResolvedName extends TableName {
  database: string;
  /** Without its schema. */
  written: string;
  /** Of a temporary table: its session. The set-up's are left to all sessions. */
  owner?: string;
}

/** Who asks for a name. */
export interface NameScope {
  schema: string;
  session: string | undefined;
}

/** The schema of a transcript that names none. */
export const FIRST_SCHEMA = 'test';

export function placeOf({ source }: TableDefinition): ResolvedName {
  return source.table as ResolvedName;
}

export function qualifiedName({ database, written }: ResolvedName): string {
  return `${database}.${written}`;
}

/** The names of all tables and views. It is made anew after DDL, so forks share it. */
export class NameIndex {
  private readonly byWritten = new Map<string, ResolvedName[]>();
  private readonly occupied = new Set<string>();

  /** @param created The schemas that the transcript has created or dropped, and so means as they are written. */
  constructor(
    names: readonly ResolvedName[],
    private readonly created: ReadonlyMap<string, unknown>,
  ) {
    for (const name of names) {
      this.byWritten.set(name.written.toLowerCase(), [...this.namesakes(name.written), name]);
      this.occupied.add(name.database);
    }
    Object.freeze(this);
  }

  /**
   * What a statement means by a name, or else where a table of that name would stand. A paste often names the schema in
   * one place and not in another, so a schema that it never created gives way to the only table that could be meant.
   */
  resolve(name: TableName, scope: NameScope): ResolvedName {
    if ('written' in name) return name as ResolvedName;
    const schema = name.database ?? scope.schema;
    const seen = this.namesakes(name.name).filter(({ owner }) => owner === undefined || owner === scope.session);
    const own = closest(seen, name.name, schema);
    if (own || this.created.has(schema)) return own ?? this.vacant(name.name, schema);
    const [only, another] = seen;
    const isMeant = only && !another && !(this.created.has(only.database) && this.occupied.has(schema));
    return (isMeant ? only : closest(seen, name.name, FIRST_SCHEMA)) ?? this.vacant(name.name, schema);
  }

  /** A dump makes a child before its parent, so the only table of that name may be another schema's, and not the one meant. */
  resolveParent(name: TableName, schema: string): ResolvedName {
    if ('written' in name) return name as ResolvedName;
    const found = this.resolve(name, { schema, session: undefined });
    return name.database !== undefined || found.database === schema ? found : this.place(name, schema);
  }

  /** The very name that CREATE or RENAME gives, whether or not it is taken. With an `owner`, among that session's temporary tables. */
  place(name: TableName, current: string, owner?: string): ResolvedName {
    const schema = name.database ?? current;
    const taken = this.namesakes(name.name).find(
      (other) => other.written === name.name && other.database === schema && other.owner === owner,
    );
    return taken ?? this.vacant(name.name, schema, owner);
  }

  private namesakes(written: string): readonly ResolvedName[] {
    return this.byWritten.get(written.toLowerCase()) ?? [];
  }

  private vacant(written: string, database: string, owner?: string): ResolvedName {
    const isFree = this.namesakes(written).every((other) => other.database === database && other.owner === owner);
    const longer = owner === undefined ? `${database}.${written}` : `${database}.${written} of ${owner}`;
    return { name: isFree ? written : longer, database, written, owner };
  }
}

/** A temporary table hides another. Servers on Windows and macOS ignore case, and failing an exact match so does this. */
function closest(names: ResolvedName[], written: string, schema: string): ResolvedName | undefined {
  const inSchema = names.filter(({ database }) => database === schema);
  if (inSchema.length <= 1) return inSchema[0];
  return (
    inSchema.find(({ owner }) => owner !== undefined) ??
    inSchema.find((name) => name.written === written) ??
    inSchema[0]
  );
}
