import type { TextDocument } from 'vscode-languageserver-textdocument';
import { CAUSES } from '../../advice/causes.js';
import { capitalize, count, list, unique } from '../../advice/wording/words.js';
import { decodeRecord, indexOf } from '../../deadlock-log/decode.js';
import { type Explanation, explain, tableNamesOf, tablesFor } from '../../deadlock-log/explain.js';
import { type DeadlockGroup, DeadlockGroups, shapeOf } from '../../deadlock-log/groups.js';
import type { LoggedDeadlock } from '../../deadlock-log/model.js';
import { EditedLog } from '../../deadlock-log/read/edited.js';
import { locksOf } from '../../deadlock-log/relations.js';
import { definitionsAround, Schema } from '../../deadlock-log/schema/index.js';
import { SHAPES_SEARCHED } from '../../deadlock-log/study.js';
import { firstImpression, type LogVerdict } from '../../deadlock-log/verdict.js';
import type { LogStatus, SchemaSource } from '../../protocol/log.js';
import type { Span } from '../../transcript/index.js';
import { ShapeStudy } from './shape-study.js';

const OWN_TEXT = 'this file';
/** A search starts only once typing has stopped, and the editor has had time to offer a schema. */
const QUIET_MS = 200;
/** After an edit only the deadlocks near it are read again, and the later ones are moved in place. */
const reads = new WeakMap<TextDocument, EditedLog>();

/** One version of a log that is open in an editor. Each deadlock is explained only when something asks about it. */
export class LogDocument {
  readonly deadlocks: LoggedDeadlock[];
  readonly groups: DeadlockGroup[];
  readonly schema: Schema | undefined;
  /** The names of the texts that the schema is from. */
  readonly schemaNames: string[];
  private readonly explanations = new WeakMap<LoggedDeadlock, Explanation>();

  private readonly studies = new Map<DeadlockGroup, ShapeStudy>();

  constructor(
    readonly document: TextDocument,
    sources: readonly SchemaSource[] = [],
  ) {
    const text = document.getText();
    const read = reads.get(document) ?? new EditedLog();
    reads.set(document, read);
    this.deadlocks = read.read(text);
    this.groups = new DeadlockGroups().add(this.deadlocks).list();
    const around = definitionsAround(text, this.deadlocks);
    const pasted = around === undefined ? [] : [{ name: OWN_TEXT, text: around }];
    const chosen = chooseSources(
      [...pasted, ...sources],
      this.groups.map(({ example }) => example),
    );
    this.schemaNames = chosen.map(({ name }) => name);
    const [first] = chosen;
    this.schema = first?.chosen && chosen.length === 1 ? first.schema : first && merged(chosen);
  }

  get status(): LogStatus {
    const missingTables = unique(this.groups.flatMap(({ example }) => this.explanationOf(example).missingTables));
    return { deadlocks: this.deadlocks.length, shapes: this.groups.map((group) => this.titleOf(group)), missingTables };
  }

  explanationOf(deadlock: LoggedDeadlock): Explanation {
    const explanation = this.explanations.get(deadlock) ?? explain(deadlock, this.schema);
    this.explanations.set(deadlock, explanation);
    return explanation;
  }

  studyOf(group: DeadlockGroup): ShapeStudy {
    const study = this.studies.get(group) ?? new ShapeStudy(this.explanationOf(group.example), this.schema);
    this.studies.set(group, study);
    return study;
  }

  /** That of its shape. */
  verdictOf(deadlock: LoggedDeadlock): LogVerdict {
    const shape = shapeOf(deadlock);
    const group = this.groups.find(({ example }) => shapeOf(example) === shape);
    return group ? this.studyOf(group).verdict : firstImpression(this.explanationOf(deadlock));
  }

  /** Searches the most frequent shapes, their causes before their fixes, and tells of each result. */
  async investigate(isWanted: () => boolean, onResult: () => void): Promise<void> {
    const studies = this.groups.slice(0, SHAPES_SEARCHED).map((group) => this.studyOf(group));
    for (const study of studies) study.isQueued = true;
    await new Promise((resolve) => setTimeout(resolve, QUIET_MS));
    for (const stage of ['verdict', 'repair'] as const) {
      for (const study of studies) if (await study.reach(stage, isWanted)) onResult();
    }
  }

  within({ start, end }: Span): LoggedDeadlock[] {
    return this.deadlocks.filter(({ span }) => span.start <= end && span.end >= start);
  }

  /** `Opposite order on orders (12 times)` */
  titleOf(group: DeadlockGroup): string {
    const { example, count: times } = group;
    const { cause } = this.studyOf(group).verdict;
    const tables = unique(example.transactions.flatMap(({ waitsFor }) => waitsFor?.table || []));
    const title = capitalize(cause ? CAUSES[cause].title : 'deadlock');
    return `${title}${tables.length > 0 ? ` on ${list(tables)}` : ''}${times > 1 ? ` (${count(times, 'time')})` : ''}`;
  }
}

interface Choice {
  name: string;
  schema: Schema;
  chosen: boolean | undefined;
}

/** A workspace may define one table name in many ways. For each table the first text that fits the log's locks wins. */
function chooseSources(sources: SchemaSource[], deadlocks: LoggedDeadlock[]): Choice[] {
  const choices = sources.map(({ name, text, chosen }) => ({ name, schema: new Schema(text), chosen }));
  const names = unique(deadlocks.flatMap(tableNamesOf));
  return unique(
    names.flatMap((name) => {
      const defining = choices.filter(
        ({ schema }) => schema.names.includes(schema.spell(name)) || schema.failureOf(name),
      );
      return (
        defining.find(({ schema }) => deadlocks.every((deadlock) => fitsLocks(schema, name, deadlock))) ??
        defining[0] ??
        []
      );
    }),
  );
}

function fitsLocks(schema: Schema, name: string, deadlock: LoggedDeadlock): boolean {
  const tables = tablesFor(deadlock, schema);
  return locksOf(deadlock)
    .filter((lock) => lock.table === name && lock.extent)
    .every(
      (lock) =>
        indexOf(lock, tables(name)) &&
        !lock.records.slice(0, 1).some((record) => decodeRecord(record, lock, tables).misfit),
    );
}

/** Their definitions, and the rows beside the log. A later one replaces an earlier one, so the first choice goes last. */
function merged(choices: Choice[]): Schema {
  const statements = choices
    .toReversed()
    .flatMap(({ name, schema }) => [...schema.definitionTexts, ...(name === OWN_TEXT ? schema.rowTexts : [])]);
  return new Schema(statements.map((sql) => `${sql};\n`).join(''));
}
