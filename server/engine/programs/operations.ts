import type {
  BodyStatement,
  Branch,
  Clause,
  ConditionValue,
  CreateProgramStatement,
  Expression,
  ProgramVariable,
  Statement,
  Stretch,
} from '../../sql/ast/index.js';
import { remembered } from '../query/plan/remembered.js';

export type Formula = Clause['expression'];

export interface Handler {
  conditions: ConditionValue[];
  /** Its first operation. */
  entry: number;
  /** The operations of the block that declares it. An EXIT handler goes on at the block's end. */
  block: { first: number; end: number };
  exits: boolean;
}

/** The handlers of one block, and of those round it. */
export interface Handlers {
  own: Handler[];
  outer: Handlers | undefined;
}

type Action =
  | { kind: 'run'; statement: Statement }
  | { kind: 'assign'; target: ProgramVariable; value: Formula }
  | { kind: 'jump'; to: number }
  | { kind: 'jump-unless'; test: Formula; to: number }
  | { kind: 'return'; value: Formula }
  | { kind: 'open'; cursor: number; query: Statement }
  | { kind: 'fetch'; cursor: number; into: ProgramVariable[] }
  | { kind: 'close' | 'declare-cursor'; cursor: number }
  | { kind: 'case-not-found' | 'end-handler' };

/** One step of a program. Its stretch is the statement, or the condition, that it came from. */
export type Operation = Action &
  Stretch & {
    handlers: Handlers | undefined;
    /** Where a CONTINUE handler goes on: after the whole IF, CASE or loop if this is its condition. */
    resume: number;
  };

const NULL: Expression = { kind: 'literal', type: 'null', text: 'NULL' };

/** A body as a flat list, so that where a program stands is one number. */
export const operationsOf = remembered(({ body, variables }: CreateProgramStatement): Operation[] => {
  const compiler = new Compiler(variables.length);
  compiler.statement(body);
  return compiler.operations;
});

class Compiler {
  readonly operations: Operation[] = [];
  private handlers: Handlers | undefined;
  private readonly queries = new Map<number, Statement>();
  private readonly labels = new Map<number, { first: number; exits: Operation[] }>();

  /** @param nextVariable A CASE keeps its operand in a variable beyond the declared ones. */
  constructor(private nextVariable: number) {}

  statement(node: BodyStatement): void {
    if (node.kind === 'sql') this.sql(node.statement, node);
    else if (node.kind === 'block') this.labelled(node.label, () => this.block(node.body));
    else if (node.kind === 'loop') this.labelled(node.label, () => this.loop(node));
    else if (node.kind === 'if') this.branches(node, node.branches, this.here, () => this.list(node.otherwise));
    else if (node.kind === 'case') this.case(node);
    else if (node.kind === 'declare')
      for (const target of node.variables)
        this.add({ kind: 'assign', target, value: node.value?.expression ?? NULL }, node);
    else if (node.kind === 'declare-cursor') {
      this.queries.set(node.cursor, node.query);
      this.add({ kind: node.kind, cursor: node.cursor }, node);
    } else if (node.kind === 'leave') this.labels.get(node.label)?.exits.push(this.jump(node));
    else if (node.kind === 'iterate') this.jump(node, this.labels.get(node.label)?.first);
    else if (node.kind === 'return') this.add({ kind: node.kind, value: node.value.expression }, node);
    else if (node.kind === 'open')
      this.add({ kind: node.kind, cursor: node.cursor, query: this.queries.get(node.cursor) as Statement }, node);
    else if (node.kind === 'close') this.add({ kind: node.kind, cursor: node.cursor }, node);
    else if (node.kind === 'fetch') this.add(node, node);
  }

  private get here(): number {
    return this.operations.length;
  }

  private add(action: Action, { start, end }: Stretch): Operation {
    const operation = { ...action, start, end, handlers: this.handlers, resume: this.here + 1 };
    this.operations.push(operation);
    return operation;
  }

  private jump(stretch: Stretch, to = -1): Operation {
    return this.add({ kind: 'jump', to }, stretch);
  }

  private landHere(jumps: (Operation | undefined)[]): void {
    for (const jump of jumps) if (jump && 'to' in jump) jump.to = this.here;
  }

  private list(statements: BodyStatement[]): void {
    for (const statement of statements) this.statement(statement);
  }

  /** Each item of a SET is a step of its own, which sees what those before it assigned. */
  private sql(statement: Statement, stretch: Stretch): void {
    if (statement.kind !== 'set') this.add({ kind: 'run', statement }, stretch);
    for (const item of statement.kind === 'set' ? statement.items : []) {
      if (item.kind === 'variable') this.add({ kind: 'assign', target: item.target, value: item.value }, stretch);
      else this.add({ kind: 'run', statement: { kind: 'set', items: [item] } }, stretch);
    }
  }

  private labelled(label: number, compile: () => void): void {
    const exits: Operation[] = [];
    this.labels.set(label, { first: this.here, exits });
    compile();
    this.landHere(exits);
  }

  /** A block's handlers guard its statements, but not its declarations or one another. */
  private block(body: BodyStatement[]): void {
    const outer = this.handlers;
    const block = { first: this.here, end: -1 };
    const own: Handler[] = [];
    for (const node of body) {
      if (node.kind !== 'handler') {
        this.statement(node);
        continue;
      }
      this.handlers = outer;
      const over = this.jump(node);
      own.push({ conditions: node.conditions, entry: this.here, block, exits: node.exits });
      this.statement(node.body);
      this.add({ kind: 'end-handler' }, node);
      this.landHere([over]);
      this.handlers = { own, outer };
    }
    this.handlers = outer;
    block.end = this.here;
  }

  private loop(node: BodyStatement & { kind: 'loop' }): void {
    const first = this.here;
    const test = node.while && this.add({ kind: 'jump-unless', test: node.while.expression, to: -1 }, node.while);
    this.list(node.body);
    if (node.until) this.add({ kind: 'jump-unless', test: node.until.expression, to: first }, node.until);
    else this.jump(node, first);
    this.landHere([test]);
    if (test) test.resume = this.here;
  }

  private case(node: BodyStatement & { kind: 'case' }): void {
    const { operand, otherwise } = node;
    const first = this.here;
    const held: ProgramVariable = { kind: 'program-variable', name: 'case_expr', place: this.nextVariable++ };
    if (operand) this.add({ kind: 'assign', target: held, value: operand.expression }, operand);
    const compared = ({ when, body }: Branch): Branch => {
      if (!operand || when.expression.kind === 'unmodelled') return { when, body };
      const expression: Expression = { kind: 'comparison', operator: '=', left: held, right: when.expression };
      return { when: { ...when, expression }, body };
    };
    this.branches(node, node.branches.map(compared), first, () =>
      otherwise ? this.list(otherwise) : this.add({ kind: 'case-not-found' }, node),
    );
  }

  /** @param first The operations from here on that are already written belong to the conditions too. */
  private branches(stretch: Stretch, branches: Branch[], first: number, otherwise: () => void): void {
    const tests = this.operations.slice(first);
    const exits = branches.map(({ when, body }) => {
      const test = this.add({ kind: 'jump-unless', test: when.expression, to: -1 }, when);
      tests.push(test);
      this.list(body);
      const exit = this.jump(stretch);
      this.landHere([test]);
      return exit;
    });
    otherwise();
    this.landHere(exits);
    for (const test of tests) test.resume = this.here;
  }
}
