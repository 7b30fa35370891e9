import { ER } from '../../base/server-errors.js';
import type { Expression } from '../../sql/ast/index.js';
import { printExpression } from '../../sql/index.js';
import { SqlError, Unmodelled } from '../errors.js';
import { compileArithmetic, compileInversion, compileNegation } from './arithmetic.js';
import { compileCast, compileCollate } from './cast.js';
import { checkConstant } from './constant-checks.js';
import { compileBranches } from './functions/control.js';
import { compileCall, isDeterministic } from './functions/index.js';
import { compileDateAddition } from './intervals.js';
import { compileLike } from './like.js';
import { literalValue } from './literals.js';
import type { Compiled, Environment, Scope, TypedValue, Value } from './model.js';
import { constant } from './operands.js';
import {
  columnCountError,
  compileBetween,
  compileComparison,
  compileIn,
  compileIs,
  compileLogic,
  evaluatedOnce,
  negate,
  type Tuple,
} from './predicates.js';
import { resumable } from './progress.js';
import { connectionText, NULL_TYPE } from './types.js';
import { compileAssignment, compileVariable } from './variables.js';

type Node<K extends Expression['kind']> = Extract<Expression, { kind: K }>;

const DATE_ADDITIONS = new Map<string, 1 | -1>([
  ['DATE_ADD', 1],
  ['ADDDATE', 1],
  ['DATE_SUB', -1],
  ['SUBDATE', -1],
]);
/** These read or change the session, which a compiled expression may outlive. */
const STATEFUL_FUNCTIONS = new Set(['LAST_INSERT_ID', 'ROW_COUNT', 'FOUND_ROWS', 'CONNECTION_ID']);

/** Types are settled here, once, so that evaluating a row is only calls of closures. */
export function compile(expression: Expression, scope: Scope): Compiled {
  const plain = new Compiler(scope, false);
  const compiled = plain.compile(expression);
  // Only an expression that turns out to pause pays for keeping its progress.
  return plain.pauses ? new Compiler(scope, true).compile(expression) : compiled;
}

export function evaluateConstant(expression: Expression, environment: Environment): TypedValue {
  if (expression.kind === 'literal') return literalValue(expression, environment.dialect);
  const compiled = compile(expression, { environment, resolve: () => undefined });
  return { value: compiled.evaluate({ environment, rows: [] }), type: compiled.type };
}

/** A constant is worked out when first needed, so that a branch not taken raises no error. */
function remembered(source: Compiled): Compiled {
  let value: Value | undefined;
  let strict = false;
  let clock: Environment['clock'];
  return {
    type: source.type,
    constant: true,
    evaluate(inputs) {
      const { environment } = inputs;
      if (value === undefined || strict !== environment.strict || clock !== environment.clock)
        value = source.evaluate(inputs);
      ({ strict, clock } = environment);
      return value;
    },
  };
}

class Compiler {
  /** Some node so far can pause. */
  pauses = false;
  private readonly environment: Environment;
  /** How many nodes so far can change from row to row. A subtree that adds none is constant. */
  private varying = 0;

  constructor(
    private readonly scope: Scope,
    private readonly keepsProgress: boolean,
  ) {
    this.environment = scope.environment;
  }

  compile(expression: Expression): Compiled {
    const compiled = this.resolveOrBuild(expression);
    if (!this.keepsProgress || compiled.constant) return compiled;
    return { type: compiled.type, evaluate: resumable((inputs) => compiled.evaluate(inputs)) };
  }

  private resolveOrBuild(expression: Expression): Compiled {
    const resolved = this.scope.resolve(expression);
    if (resolved?.pauses) this.pauses = true;
    if (resolved) return resolved.constant ? resolved : this.vary(resolved);
    const before = this.varying;
    const compiled = this.node(expression);
    return compiled.constant || this.varying > before ? compiled : remembered(compiled);
  }

  private vary(compiled: Compiled): Compiled {
    this.varying++;
    return compiled;
  }

  private all(expressions: Expression[]): Compiled[] {
    return expressions.map((expression) => this.compile(expression));
  }

  private tuple(expression: Expression): Tuple {
    return expression.kind === 'row'
      ? expression.items.flatMap((item) => this.tuple(item))
      : [this.compile(expression)];
  }

  private node(node: Expression): Compiled {
    const { environment } = this;
    switch (node.kind) {
      case 'literal':
        return fixed(literalValue(node, environment.dialect));
      case 'placeholder':
        return fixed(environment.parameter(node.name));
      case 'program-variable':
        if (!environment.program) throw new Unmodelled(`the variable ${node.name} in this place`);
        return fixed(environment.program.read(node));
      case 'system-variable':
        return fixed(environment.systemVariable(node.name, node.global));
      case 'user-variable':
        return this.vary(compileVariable(node.name, environment));
      case 'assign-variable':
        return this.vary(compileAssignment(node.name, this.compile(node.value), environment));
      case 'unary':
        return node.operator === '~'
          ? compileInversion(this.compile(node.operand))
          : compileNegation(this.compile(node.operand), environment, () => printExpression(node));
      case 'arithmetic':
        return this.arithmetic(node);
      case 'case':
        return this.case(node);
      case 'cast':
        return compileCast(this.compile(node.operand), node.type, environment.dialect);
      case 'collate':
        return compileCollate(this.compile(node.operand), node.collation, environment.dialect);
      case 'call':
        return this.call(node);
      default:
        return this.condition(node);
    }
  }

  private condition(node: Expression): Compiled {
    const signed = (compiled: Compiled): Compiled => ('negated' in node && node.negated ? negate(compiled) : compiled);
    switch (node.kind) {
      case 'and':
      case 'or':
      case 'xor':
        return compileLogic(node.kind, this.all(node.operands));
      case 'not':
        return negate(this.compile(node.operand));
      case 'is':
        return compileIs(this.compile(node.operand), node.test, node.negated);
      case 'comparison':
        return this.comparison(node);
      case 'between':
        return signed(compileBetween(this.compile(node.operand), this.compile(node.low), this.compile(node.high)));
      case 'in':
        return signed(
          compileIn(
            this.tuple(node.operand),
            node.list.map((item) => this.tuple(item)),
            this.environment,
          ),
        );
      case 'like': {
        const [subject, pattern] = [this.compile(node.operand), this.compile(node.pattern)];
        return signed(
          compileLike(
            subject,
            pattern,
            node.escape && this.compile(node.escape),
            connectionText(this.environment.dialect),
          ),
        );
      }
      default:
        throw misplaced(node);
    }
  }

  private comparison(node: Node<'comparison'>): Compiled {
    const [left, right] = [this.tuple(node.left), this.tuple(node.right)];
    const check = ([given]: Tuple, [other]: Tuple, written: Expression): void => {
      const column = written.kind === 'column' ? written.name : undefined;
      if (given && other) checkConstant(given, { type: other.type, column, operator: node.operator }, this.environment);
    };
    check(right, left, node.left);
    check(left, right, node.right);
    return compileComparison(node.operator, left, right);
  }

  private arithmetic(node: Node<'arithmetic'>): Compiled {
    const { operator, left, right } = node;
    if (right.kind === 'interval') return this.dateAddition(left, right, operator === '-' ? -1 : 1);
    if (left.kind === 'interval') return this.dateAddition(right, left, 1);
    return compileArithmetic(
      operator,
      this.compile(left),
      this.compile(right),
      this.environment.dialect,
      () => `(${printExpression(node)})`,
    );
  }

  /** A bare number counts days. */
  private dateAddition(date: Expression, interval: Expression, sign: 1 | -1): Compiled {
    const { amount, unit } = interval.kind === 'interval' ? interval : { amount: interval, unit: 'DAY' };
    return compileDateAddition(
      this.compile(date),
      this.compile(amount),
      unit,
      sign,
      connectionText(this.environment.dialect),
    );
  }

  private case(node: Node<'case'>): Compiled {
    const build = (test: (when: Compiled) => Compiled): Compiled =>
      compileBranches(
        node.branches.map(({ when, result }) => ({ when: test(this.compile(when)), result: this.compile(result) })),
        node.otherwise ? this.compile(node.otherwise) : constant(null, NULL_TYPE),
        'case',
      );
    if (!node.operand) return build((when) => when);
    return evaluatedOnce([this.compile(node.operand)], (held) => build((when) => compileComparison('=', held, [when])));
  }

  private call(node: Node<'call'>): Compiled {
    const { environment } = this;
    if (node.database) throw new Unmodelled(`the function ${node.database}.${node.name}()`);
    const [date, interval] = node.args;
    const sign = DATE_ADDITIONS.get(node.name);
    if (sign && date && interval) return this.dateAddition(date, interval, sign);
    if (!isDeterministic(node.name) || STATEFUL_FUNCTIONS.has(node.name)) this.varying++;
    return compileCall({
      name: node.name.toLowerCase(),
      args: this.all(node.args),
      environment,
      text: connectionText(environment.dialect),
      describe: () => printExpression(node),
    });
  }
}

function fixed({ value, type }: TypedValue): Compiled {
  return constant(value, type);
}

/** Why a node that only the scope could supply has no meaning here. */
function misplaced(node: Expression): SqlError | Unmodelled {
  switch (node.kind) {
    case 'column':
      return new SqlError(
        ER.BAD_FIELD_ERROR,
        `Unknown column '${node.table ? `${node.table}.` : ''}${node.name}' in 'field list'`,
      );
    case 'aggregate':
      return new SqlError(ER.INVALID_GROUP_FUNC_USE, 'Invalid use of group function');
    case 'window':
      return new SqlError(
        ER.WINDOW_INVALID_WINDOW_FUNC_USE,
        `You cannot use the window function '${node.name.toLowerCase()}' in this context.'`,
      );
    case 'row':
      return columnCountError(1);
    case 'default':
      return new Unmodelled('DEFAULT in this place');
    case 'inserted-value':
      return new Unmodelled('VALUES() outside ON DUPLICATE KEY UPDATE');
    case 'interval':
      return new Unmodelled('INTERVAL in this place');
    default:
      return new Unmodelled('a subquery in this place');
  }
}
