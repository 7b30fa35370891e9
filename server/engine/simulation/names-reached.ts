import type { Dialect } from '../../dialect/index.js';
import { tokenize } from '../../sql/index.js';
import type { TableDefinition } from '../catalog/schema.js';
import type { Database } from '../storage/database.js';

/** The statements that act only on what they name. Any other, such as KILL or FLUSH, could bear on every session. */
const CONFINED = /^(\(|SELECT|WITH|TABLE|VALUES|INSERT|REPLACE|UPDATE|DELETE|LOAD|HANDLER|DO|SET|CALL|EXPLAIN)$/;
const DEFINING = /^(CREATE|ALTER|DROP|RENAME|TRUNCATE|ANALYZE|OPTIMIZE|CHECK|CHECKSUM|REPAIR|GRANT|REVOKE)$/;
/** With one of these it may write or lock. Without, it is a plain read. */
const MORE_THAN_READING = /^(INSERT|REPLACE|UPDATE|DELETE|LOAD|HANDLER|SET|CALL|SHARE|INTO|:=)$/;
/** The name after one of these may be that of something new. */
const INTRODUCING = /^(TABLE|VIEW|PROCEDURE|FUNCTION|EXISTS|TO)$/;
/** With one of these, the text does not show all that is reached. */
const FAR_REACHING = /^(GLOBAL|PERSIST|EXECUTE|DATABASE|SCHEMA|INSTANCE)$/;
const SESSION_VALUES = ['last_insert_id', 'row_count', 'found_rows'];

/** What a statement could touch, judged from its words, since one that is not modelled has no tree. */
export interface Reached {
  /** Tables, views and routines in lower case, and the session's values as `session@name`. */
  names: Set<string>;
  kind: 'read' | 'change' | 'definition' | 'anything';
}

export function sessionValues(session: string): string[] {
  return SESSION_VALUES.map((name) => `${session}@${name}`);
}

/** A table's name without its schema or session, so that a doubt errs toward too many. */
export function bareName(name: string): string {
  return name.replace(/^.*\.| of \S+$/g, '').toLowerCase();
}

export class NameFinder {
  private readonly followed = new Set<object>();

  constructor(
    private readonly database: Database,
    private readonly dialect: Dialect,
  ) {}

  /** All its words, whatever they name. */
  words(sql: string, session: string): string[] {
    return tokenize(sql, this.dialect.grammar).flatMap(({ kind, value }) => {
      const word = value.toLowerCase();
      if (kind === 'user-variable' || SESSION_VALUES.includes(word)) return `${session}@${word}`;
      return kind === 'word' || kind === 'name' ? word : [];
    });
  }

  reached(sql: string, session: string): Reached {
    const tokens = tokenize(sql, this.dialect.grammar);
    this.followed.clear();
    const verb = tokens[0]?.keyword ?? '';
    const defines = DEFINING.test(verb);
    const reached: Reached = { names: new Set(), kind: defines ? 'definition' : 'read' };
    if (!defines && !CONFINED.test(verb)) reached.kind = 'anything';
    for (const [at, { keyword }] of tokens.entries()) {
      const created = tokens[at + 2]?.keyword === '.' ? tokens[at + 3] : tokens[at + 1];
      if (defines && created && INTRODUCING.test(keyword) && created.keyword !== 'IF')
        reached.names.add(created.value.toLowerCase());
    }
    this.follow(sql, session, reached);
    return reached;
  }

  /** Adds what a text names, and what that leads to through views, routines, triggers and foreign keys. */
  private follow(sql: string, session: string, reached: Reached): void {
    const tokens = tokenize(sql, this.dialect.grammar);
    const { names } = reached;
    if (tokens.some(({ keyword }, at) => FAR_REACHING.test(keyword) && tokens[at + 1]?.keyword !== '('))
      reached.kind = 'anything';
    if (reached.kind === 'read' && tokens.some(({ keyword }) => MORE_THAN_READING.test(keyword)))
      reached.kind = 'change';
    const words = new Set(this.words(sql, session));
    for (const word of words) if (word.startsWith(`${session}@`)) names.add(word);
    for (const routine of this.database.programs.all) {
      if (routine.table || !words.has(bareName(routine.name)) || this.followed.has(routine)) continue;
      this.followed.add(routine);
      names.add(bareName(routine.name));
      this.follow(routine.source.sql, session, reached);
    }
    for (const view of this.database.views.values()) {
      if (!words.has(bareName(view.place.name)) || this.followed.has(view)) continue;
      this.followed.add(view);
      names.add(bareName(view.place.name));
      this.follow(view.text.sql, session, reached);
    }
    for (const table of this.database.definitions())
      if (words.has(bareName(table.name))) this.table(table, session, reached);
  }

  private table(table: TableDefinition, session: string, reached: Reached): void {
    const { names, kind } = reached;
    names.add(bareName(table.name));
    if (kind !== 'change' || this.followed.has(table)) return;
    this.followed.add(table);
    for (const { parentTable } of table.foreignKeys) names.add(bareName(parentTable));
    for (const { child, foreignKey } of this.database.childrenOf(table)) {
      if (foreignKey.onDelete === 'restrict' && foreignKey.onUpdate === 'restrict') names.add(bareName(child.name));
      else this.table(child, session, reached);
    }
    for (const trigger of this.database.programs.all)
      if (trigger.table === table.name) this.follow(trigger.source.sql, session, reached);
  }
}
