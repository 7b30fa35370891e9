import type { NamedTable, TriggerEvent } from '../../sql/ast/index.js';
import type { ResolvedName } from '../catalog/names.js';
import type { Program } from '../catalog/programs.js';
import type { TableDefinition } from '../catalog/schema.js';
import type { ViewDefinition } from '../catalog/view.js';
import type { StatementFrame } from '../sessions/frame.js';
import {
  ACCESSES,
  type Access,
  type Footprint,
  footprintOf,
  footprintThrough,
  statementOfOperation,
  type TableReference,
} from './footprint.js';
import { operationsOf } from './operations.js';

export interface NeededTable {
  kind: 'table';
  table: TableDefinition;
  node?: NamedTable;
  alias: string;
  access: Access;
  events: readonly TriggerEvent[];
  /** Absent for the statement's own tables. */
  by?: Program;
}

interface NeededView extends Pick<NeededTable, 'alias' | 'access' | 'by'> {
  kind: 'view';
  place: ResolvedName;
}

export type Needed = NeededTable | NeededView | { kind: 'routine'; routine: Program; by: Program };

const EVERY_EVENT: TriggerEvent[] = ['insert', 'update', 'delete'];

/** The tables that a statement names itself. */
export function ownNeeds(frame: StatementFrame): NeededTable[] {
  return new Reach(frame)
    .resolve(footprintOf(frame.statement), frame.environment.database)
    .tables.filter((need) => need.kind === 'table');
}

/** All that a statement and its programs could use, in the order in which the server opens them. */
export function needsOf(frame: StatementFrame): Needed[] {
  const reach = new Reach(frame);
  return reach.close(reach.resolve(footprintOf(frame.statement), frame.environment.database));
}

/** The same for any change to these tables. */
export function needsOfTables(frame: StatementFrame, written: TableDefinition[]): Needed[] {
  const tables = written.map(
    (table): NeededTable => ({ kind: 'table', table, alias: table.name, access: 'write', events: EVERY_EVENT }),
  );
  return new Reach(frame).close({ tables, routines: [] });
}

interface Resolved {
  tables: (NeededTable | NeededView)[];
  routines: Program[];
}

class Reach {
  private readonly seen = new Set<Program>();

  constructor(private readonly frame: StatementFrame) {}

  /** What does not exist is left out: it is an error only once it is used. */
  resolve(footprint: Pick<Footprint, 'tables' | 'routines'>, schema: string, within: ViewDefinition[] = []): Resolved {
    const { database, session } = this.frame;
    const tables: Resolved['tables'] = [];
    const routines = footprint.routines.flatMap(
      ({ type, name }) =>
        database.programs.find(type, name.database ?? schema, name.name) ??
        database.programs.findDropped(type, name.database ?? schema, name.name) ??
        [],
    );
    for (const reference of footprint.tables) {
      const { node, access, events } = reference;
      const { name } = database.names.resolve(node.table, { schema, session: session.name });
      const [table, view] = [database.definition(name), database.views.get(name)];
      if (table) tables.push({ kind: 'table', table, node, alias: node.alias ?? node.table.name, access, events });
      if (!view || within.includes(view)) continue;
      tables.push({ kind: 'view', place: view.place, alias: node.alias ?? node.table.name, access });
      const under = this.resolve(footprintThrough(view, reference), view.place.database, [...within, view]);
      tables.push(...under.tables);
      routines.push(...under.routines);
    }
    return { tables, routines };
  }

  /** Tables come first, each adding those of its triggers to the end of the line. Then routines, which add theirs. */
  close({ tables, routines }: Resolved): Needed[] {
    const needs: Needed[] = [];
    const enqueue = (program: Program): void => {
      if (this.seen.has(program)) return;
      this.seen.add(program);
      if (program.type !== 'trigger') needs.push({ kind: 'routine', routine: program, by: program });
      // The name of a routine is locked whether or not the routine still exists.
      if (!this.frame.database.programs.all.includes(program)) return;
      const inside = this.ofProgram(program);
      tables.push(...inside.tables);
      routines.push(...inside.routines);
    };
    while (tables.length > 0 || routines.length > 0) {
      for (let need = tables.shift(); need; need = tables.shift()) {
        needs.push(need);
        if (need.kind === 'table') for (const trigger of this.triggersOf(need)) enqueue(trigger);
      }
      for (let routine = routines.shift(); routine; routine = routines.shift()) enqueue(routine);
    }
    return needs;
  }

  private triggersOf({ table, events }: NeededTable): Program[] {
    const { programs } = this.frame.database;
    return EVERY_EVENT.filter((event) => events.includes(event)).flatMap((event) => [
      ...programs.triggersOf(table.name, 'before', event),
      ...programs.triggersOf(table.name, 'after', event),
    ]);
  }

  /** A program opens a table or view once under each alias, for the strongest use that any of its statements makes of it. */
  private ofProgram(program: Program): Resolved {
    const statements = operationsOf(program.source).flatMap((operation) => statementOfOperation(operation) ?? []);
    const footprints = statements.map(footprintOf);
    const merged = new Map<string, TableReference>();
    for (const reference of footprints.flatMap(({ tables }) => tables)) {
      const { table, alias = table.name } = reference.node;
      const key = [table.database ?? program.schema, table.name, alias].join('\0');
      const known = merged.get(key) ?? reference;
      const access = ACCESSES.findLast((each) => each === reference.access || each === known.access) as Access;
      merged.set(key, { ...reference, access, events: [...new Set([...known.events, ...reference.events])] });
    }
    const tables = [...merged.keys()].sort().map((key) => merged.get(key) as TableReference);
    const resolved = this.resolve({ tables, routines: footprints.flatMap(({ routines }) => routines) }, program.schema);
    return { ...resolved, tables: resolved.tables.map((need) => ({ ...need, by: program })) };
  }
}
