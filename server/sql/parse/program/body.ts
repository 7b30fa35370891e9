import { ER } from '../../../base/server-errors.js';
import type {
  BodyNode,
  BodyStatement,
  Branch,
  Clause,
  ConditionValue,
  Statement,
  UnmodelledStatement,
} from '../../ast/index.js';
import { readColumnType } from '../expression/data-types.js';
import { readExpression } from '../expression/expressions.js';
import { invalid } from '../refusal.js';
import { readByFirstWord } from '../statements.js';
import type { TokenReader } from '../token-reader.js';
import { readCodeOrState, readHandledCondition } from './conditions.js';
import { barredInPrograms, barredInsideStatement } from './restrictions.js';
import type { ProgramScope } from './scope.js';
import { readDeclaredVariable } from './variables.js';

const SKIMMED: UnmodelledStatement = { kind: 'unmodelled', what: 'what was not read', harmless: false };

/** Reads the statements of a stored program. */
export class BodyReader {
  constructor(
    private readonly reader: TokenReader,
    private readonly scope: ProgramScope,
  ) {}

  statement(): BodyStatement {
    return this.located(() => this.reader.nested(() => this.node()));
  }

  private located(read: () => BodyNode): BodyStatement {
    const { start } = this.reader.token;
    return { ...read(), start, end: this.reader.previousEnd };
  }

  private node(): BodyNode {
    const { reader } = this;
    if (reader.atName() && reader.peek().keyword === ':') {
      const label = reader.name();
      reader.take();
      return this.labelled(label);
    }
    if (reader.atAny('BEGIN', 'LOOP', 'WHILE', 'REPEAT')) return this.labelled(undefined);
    if (reader.accept('IF')) return this.if();
    if (reader.accept('CASE')) return this.case();
    if (reader.atAny('LEAVE', 'ITERATE')) return this.jump();
    if (reader.at('RETURN')) return this.return();
    if (reader.accept('OPEN')) return { kind: 'open', cursor: this.cursorName() };
    if (reader.accept('CLOSE')) return { kind: 'close', cursor: this.cursorName() };
    if (reader.accept('FETCH')) return this.fetch();
    return { kind: 'sql', statement: this.sql() };
  }

  /** One statement or more, up to a word that ends the list. */
  private list(): BodyStatement[] {
    const statements: BodyStatement[] = [];
    do {
      statements.push(this.statement());
      this.reader.expect(';');
    } while (!this.reader.atAny('END', 'ELSE', 'ELSEIF', 'WHEN', 'UNTIL'));
    return statements;
  }

  private labelled(name: string | undefined): BodyNode {
    const { reader, scope } = this;
    const { start } = reader.token;
    const word = reader.expectAny('BEGIN', 'LOOP', 'WHILE', 'REPEAT');
    const node = scope.labelled(name, word !== 'BEGIN', start, (label) =>
      word === 'BEGIN' ? scope.inBlock(() => this.block(label)) : this.loop(word, label),
    );
    if (name === undefined || !reader.atName()) return node;
    if (reader.token.value.toLowerCase() === name.toLowerCase()) reader.take();
    else if (!scope.skims)
      throw invalid(ER.SP_LABEL_MISMATCH, `End-label ${reader.token.value} without match`, reader.token.start);
    return node;
  }

  private block(label: number): BodyNode {
    const { reader } = this;
    const body: BodyStatement[] = [];
    while (reader.at('DECLARE')) {
      body.push(this.located(() => this.declaration(body)));
      reader.expect(';');
    }
    const statements = reader.at('END') ? [] : this.list();
    reader.expect('END');
    return { kind: 'block', label, body: body.concat(statements) };
  }

  private loop(word: 'LOOP' | 'WHILE' | 'REPEAT', label: number): BodyNode {
    const { reader } = this;
    const before = word === 'WHILE' ? this.clause('DO') : undefined;
    if (before) reader.expect('DO');
    const body = this.list();
    if (word === 'REPEAT') reader.expect('UNTIL');
    const until = word === 'REPEAT' ? this.clause('END') : undefined;
    reader.expect('END', word);
    return { kind: 'loop', label, while: before, until, body };
  }

  private if(): BodyNode {
    const branches = this.branches('ELSEIF');
    const otherwise = this.reader.accept('ELSE') ? this.list() : [];
    this.reader.expect('END', 'IF');
    return { kind: 'if', branches, otherwise };
  }

  private case(): BodyNode {
    const { reader } = this;
    const operand = reader.at('WHEN') ? undefined : this.clause('WHEN');
    reader.expect('WHEN');
    const branches = this.branches('WHEN');
    const otherwise = reader.accept('ELSE') ? this.list() : undefined;
    reader.expect('END', 'CASE');
    return { kind: 'case', operand, branches, otherwise };
  }

  private branches(separator: string): Branch[] {
    const branches: Branch[] = [];
    do {
      const when = this.clause('THEN');
      this.reader.expect('THEN');
      branches.push({ when, body: this.list() });
    } while (this.reader.accept(separator));
    return branches;
  }

  private jump(): BodyNode {
    const { keyword, start } = this.reader.take();
    const name = this.reader.name();
    const label = this.scope.label(name);
    if (!label || (keyword === 'ITERATE' && !label.isLoop))
      throw invalid(ER.SP_LILABEL_MISMATCH, `${keyword} with no matching label: ${name}`, start);
    return { kind: keyword === 'LEAVE' ? 'leave' : 'iterate', label: label.number };
  }

  private return(): BodyNode {
    const { start } = this.reader.take();
    if (this.scope.type !== 'function') throw invalid(ER.SP_BADRETURN, 'RETURN is only allowed in a FUNCTION', start);
    this.scope.returnsValue = true;
    return { kind: 'return', value: this.clause(';') };
  }

  private fetch(): BodyNode {
    const { reader } = this;
    if (!reader.accept('NEXT', 'FROM')) reader.accept('FROM');
    const fetched = this.cursorName();
    reader.expect('INTO');
    return { kind: 'fetch', cursor: fetched, into: reader.list(() => readDeclaredVariable(reader)) };
  }

  private cursorName(): number {
    const { start } = this.reader.token;
    const name = this.reader.name();
    const number = this.scope.find('cursor', name);
    if (number === undefined) throw invalid(ER.SP_CURSOR_MISMATCH, `Undefined CURSOR: ${name}`, start);
    return number;
  }

  /** Variables and conditions come first, then cursors, then handlers. */
  private declaration(earlier: BodyStatement[]): BodyNode {
    const { reader, scope } = this;
    const { start } = reader.take();
    const previous = earlier.at(-1)?.kind;
    if (reader.atAny('CONTINUE', 'EXIT')) return this.handler(earlier, start);
    if (reader.peek().keyword === 'CURSOR') {
      if (previous === 'handler')
        throw invalid(ER.SP_CURSOR_AFTER_HANDLER, 'Cursor declaration after handler declaration', start);
      return this.cursorDeclaration(start);
    }
    if (previous === 'handler' || previous === 'declare-cursor')
      throw invalid(
        ER.SP_VARCOND_AFTER_CURSHNDLR,
        'Variable or condition declaration after cursor or handler declaration',
        start,
      );
    const names = reader.list(() => reader.name());
    if (names.length === 1 && reader.accept('CONDITION', 'FOR')) {
      scope.declare('condition', names[0] as string, readCodeOrState(reader), start);
      return { kind: 'declare', variables: [] };
    }
    const type = readColumnType(reader);
    if (reader.accept('COLLATE')) type.collation = reader.text().toLowerCase();
    const value = reader.accept('DEFAULT') ? this.clause(';') : undefined;
    return { kind: 'declare', variables: names.map((name) => scope.declareVariable(name, type, start)), value };
  }

  private cursorDeclaration(start: number): BodyNode {
    const { reader, scope } = this;
    const number = scope.nextNumber();
    scope.declare('cursor', reader.name(), number, start);
    reader.expect('CURSOR', 'FOR');
    if (!reader.atAny('SELECT', 'WITH', 'TABLE', 'VALUES', '(')) throw reader.error();
    const query = this.readOrPass(';', () => readByFirstWord(reader));
    if (query.kind === 'select' && query.into)
      throw invalid(ER.SP_BAD_CURSOR_SELECT, 'Cursor SELECT must not have INTO', start);
    return { kind: 'declare-cursor', cursor: number, query };
  }

  private handler(earlier: BodyStatement[], start: number): BodyNode {
    const { reader } = this;
    const exits = reader.take().keyword === 'EXIT';
    reader.expect('HANDLER', 'FOR');
    const conditions = reader.list(() => readHandledCondition(reader));
    const handled = earlier.flatMap((other): ConditionValue[] => (other.kind === 'handler' ? other.conditions : []));
    const keys = [...handled, ...conditions].map((condition) => JSON.stringify(condition));
    if (new Set(keys).size < keys.length)
      throw invalid(ER.SP_DUP_HANDLER, 'Duplicate handler declared in the same block', start);
    return { kind: 'handler', exits, conditions, body: this.scope.inHandler(() => this.statement()) };
  }

  private sql(): Statement {
    const { reader, scope } = this;
    const { start } = reader.token;
    if (reader.atEnd() || reader.at('END')) throw reader.error();
    const statement = this.readOrPass(';', () => readByFirstWord(reader));
    const barred =
      barredInPrograms(statement) ??
      (scope.type === 'procedure' ? undefined : barredInsideStatement(statement, scope.type));
    if (barred) throw invalid(barred.code, barred.message, start);
    return statement;
  }

  private clause(until: string): Clause {
    const { reader } = this;
    const { start } = reader.token;
    return { expression: this.readOrPass(until, () => readExpression(reader)), start, end: reader.previousEnd };
  }

  /** What is not modelled is passed over, so that the rest of the program can still run. */
  private readOrPass<Result>(until: string, read: () => Result): Result | UnmodelledStatement {
    const { reader } = this;
    const end = this.offsetOf(until);
    const result = this.scope.skims ? SKIMMED : reader.orUnmodelled(read);
    if ((result as Statement).kind === 'unmodelled') while (reader.token.start < end) reader.take();
    return result;
  }

  /** Where this keyword, or else the statement's end, next stands outside any CASE expression. */
  private offsetOf(until: string): number {
    for (let distance = 0, cases = 0; ; distance++) {
      const { kind, keyword, start } = this.reader.peek(distance);
      if (kind === 'end' || keyword === ';' || (keyword === until && cases === 0)) return start;
      if (keyword === 'CASE') cases++;
      else if (keyword === 'END' && cases > 0) cases--;
    }
  }
}
