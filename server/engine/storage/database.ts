import type { TableOptions } from '../../sql/ast/index.js';
import { FIRST_SCHEMA, NameIndex, placeOf } from '../catalog/names.js';
import { Programs } from '../catalog/programs.js';
import type { ForeignKey, IndexAddress, TableDefinition } from '../catalog/schema.js';
import type { ViewDefinition } from '../catalog/view.js';
import type { Index } from './index-tree.js';
import type { Table } from './table.js';

export interface ChildLink {
  child: TableDefinition;
  foreignKey: ForeignKey;
}

/** InnoDB numbers hidden row ids from here on a new server. */
const FIRST_ROW_ID = 0x200;

/** The tables. A fork shares each of them until it is first asked for. */
export class Database {
  /** The schema that a session starts in: the last one that the set-up used. */
  name = FIRST_SCHEMA;
  /** Those that the transcript has created or dropped. Any other is taken to exist. */
  schemas: ReadonlyMap<string, TableOptions | 'dropped'> = new Map();
  views: ReadonlyMap<string, ViewDefinition> = new Map();
  nextRowId = FIRST_ROW_ID;
  /** In all tables, for the limit on rows. */
  rowsInserted = 0;
  programs = new Programs();

  private readonly byName = new Map<string, Table>();
  private readonly owned = new Set<Table>();
  private links: Map<string, ChildLink[]> | undefined;
  private nameIndex: NameIndex | undefined;

  fork(): Database {
    const copy = new Database();
    for (const [name, table] of this.byName) copy.byName.set(name, this.owned.has(table) ? table.clone() : table);
    copy.name = this.name;
    copy.schemas = this.schemas;
    copy.views = this.views;
    copy.nameIndex = this.names;
    copy.nextRowId = this.nextRowId;
    copy.rowsInserted = this.rowsInserted;
    copy.programs = this.programs;

    copy.links = this.childLinks();
    return copy;
  }

  /** Promises that no table handed out so far will change, so that forks need not copy them. */
  freeze(): void {
    this.owned.clear();
  }

  get names(): NameIndex {
    this.nameIndex ??= new NameIndex(
      [...this.definitions().map(placeOf), ...[...this.views.values()].map(({ place }) => place)],
      this.schemas,
    );
    return this.nameIndex;
  }

  setSchema(name: string, state: TableOptions | 'dropped'): void {
    this.schemas = new Map(this.schemas).set(name, state);
    this.nameIndex = undefined;
  }

  /** Without a view, drops the one of that name. */
  setView(name: string, view: ViewDefinition | undefined): void {
    const views = new Map(this.views);
    if (view) views.set(name, Object.freeze(view));
    else views.delete(name);
    this.views = views;
    this.nameIndex = undefined;
  }

  /** By a table's key. Keys are matched exactly first; servers on Windows and macOS then ignore case, and so does this. */
  definition(name: string): TableDefinition | undefined {
    const exact = this.byName.get(name);
    if (exact) return exact.definition;
    const wanted = name.toLowerCase();
    return this.definitions().find((table) => table.name.toLowerCase() === wanted);
  }

  definitions(): TableDefinition[] {
    return [...this.byName.values()].map((table) => table.definition);
  }

  table(name: string): Table | undefined {
    const table = this.byName.get(name) ?? this.byName.get(this.definition(name)?.name ?? name);
    if (!table || this.owned.has(table)) return table;
    const copy = table.clone();
    this.byName.set(copy.definition.name, copy);
    this.owned.add(copy);
    return copy;
  }

  tables(): Table[] {
    return [...this.byName.keys()].map((name) => this.table(name) as Table);
  }

  /** Undefined once DDL has replaced or dropped the table. */
  index(address: IndexAddress): Index | undefined {
    const table = this.table(address.table.name);
    if (table?.definition !== address.table) return undefined;
    return table.parts.find((part) => part.name === address.partition)?.indexes[address.index.position];
  }

  put(table: Table): void {
    this.byName.set(table.definition.name, table);
    this.owned.add(table);
    this.links = undefined;
    this.nameIndex = undefined;
  }

  drop(name: string): void {
    this.byName.delete(name);
    this.nameIndex = undefined;
    this.links = undefined;
  }

  /** The foreign keys that refer to a table, the oldest first. */
  childrenOf(parent: TableDefinition): readonly ChildLink[] {
    return this.childLinks().get(parent.name) ?? [];
  }

  private childLinks(): Map<string, ChildLink[]> {
    if (this.links) return this.links;
    const all = this.definitions().flatMap((child) => child.foreignKeys.map((foreignKey) => ({ child, foreignKey })));
    const links = new Map<string, ChildLink[]>();
    for (const link of all) {
      const parent = this.definition(link.foreignKey.parentTable)?.name ?? link.foreignKey.parentTable;
      links.set(parent, [...(links.get(parent) ?? []), link]);
    }
    this.links = links;
    return links;
  }
}
