import { deadlocksOf, executionsOf } from '../../advice/subject.js';
import { unique } from '../../advice/wording/words.js';
import type { Column, Deadlock, Execution, TableDefinition, Trace } from '../../engine/index.js';
import type { Statement } from '../../sql/ast/index.js';
import { parseStatement, type Token, tokenize } from '../../sql/index.js';
import type { SessionStatement } from '../../transcript/model.js';
import { programsOf, type Searchable } from '../subject.js';

/** A statement as the file has it, placeholders and all. */
export interface Written {
  entry: SessionStatement;
  statement: Statement;
  /** The statements between the BEGIN and the COMMIT around it. */
  transaction: Written[];
  previous: Written | undefined;
}

/** What a query log adds to the text: its keys stand for any, and some of its literals are results. */
export interface LoggedCode {
  /** Whether the later statement was made from the earlier one's result; with `columns`, its values for those. */
  needs(later: SessionStatement, earlier: SessionStatement, columns?: Column[]): boolean;
}

const BOUNDARIES = new Set<Statement['kind']>(['begin', 'commit', 'rollback']);

/** The deadlocks to be fixed, and the statements that there are to work with. */
export class FixSite {
  readonly deadlocks: Deadlock[];
  /** What the deadlocked transactions ran, up to their deadlocks. */
  readonly executions: Execution[];
  /** The deadlocked transactions, whole. */
  readonly transactions: Written[][];
  private readonly byOffset = new Map<number, Written>();

  constructor(
    readonly subject: Searchable,
    traces: Trace[],
    readonly logged?: LoggedCode,
  ) {
    for (const { statements } of programsOf(subject.transcript)) {
      let transaction: Written[] = [];
      let previous: Written | undefined;
      for (const entry of statements) {
        const statement = parseStatement(entry.sql, subject.setup.dialect.grammar);
        previous = { entry, statement, transaction, previous };
        this.byOffset.set(entry.span.start, previous);
        if (BOUNDARIES.has(statement.kind)) transaction = [];
        else transaction.push(previous);
      }
    }
    this.deadlocks = traces.flatMap(deadlocksOf);
    const members = this.deadlocks.flatMap(({ cycle }) => cycle.map(({ execution }) => execution));
    const involved = new Set(members.map(({ transaction }) => transaction));
    this.executions = traces
      .flatMap(executionsOf)
      .filter(({ transaction, statement }) => statement && transaction && involved.has(transaction));
    this.transactions = unique(members.map((execution) => this.written(execution).transaction));
  }

  written({ entry }: Execution): Written {
    return this.byOffset.get(entry.span.start) as Written;
  }

  table(name: string): TableDefinition | undefined {
    return this.subject.setup.database.definition(name);
  }

  tokens({ sql }: SessionStatement): Token[] {
    return tokenize(sql, this.subject.setup.dialect.grammar);
  }

  /** Those outside all parentheses, with the outermost parentheses themselves. */
  outerTokens(entry: SessionStatement): Token[] {
    let depth = 0;
    return this.tokens(entry).filter(({ keyword, kind }) => {
      if (keyword === ')') depth--;
      const isOuter = depth === 0 && kind !== 'end';
      if (keyword === '(') depth++;
      return isOuter;
    });
  }
}
