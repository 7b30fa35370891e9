import type { ComparisonOperator } from '../../../sql/ast/index.js';
import type { KeyPart } from '../../catalog/schema.js';
import {
  canUseIndex,
  comparatorOf,
  type DataType,
  displayText,
  type KeyValue,
  keyPrefix,
  keyValue,
  type Value,
} from '../../values/index.js';
import { classOf, constantFor, knownMember } from './equalities.js';
import { type Interval, intersect, intersectAll, type Keys, NO_KEYS, point, unite, uniteAll } from './intervals.js';
import { type Condition, type Conjunction, type Field, type Source, type Term, within } from './model.js';
import type { Planning } from './plan.js';

const MIRRORED: Record<ComparisonOperator, ComparisonOperator> = {
  '=': '=',
  '<=>': '<=>',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

const ABOVE_NULL = { value: null, open: true };

/** Works out which keys of one index a source's conditions allow. */
export class KeyConditions {
  /** Those of the condition at hand. */
  private viewFields: readonly Field[] | undefined;

  constructor(
    private readonly planning: Planning,
    private readonly source: Source,
    private readonly filter: Conjunction,
    private readonly parts: readonly Pick<KeyPart, 'column' | 'prefixLength'>[],
  ) {}

  all(impossible?: ReadonlySet<Condition>): Keys {
    let keys: Keys;
    for (const members of this.filter.classes) {
      const value = knownMember(members, this.planning.known);
      if (!value) continue;
      for (const field of members.fields) {
        const part = field.source === this.source ? this.parts.findIndex(({ column }) => column === field.column) : -1;
        if (part >= 0) keys = intersect(keys, this.comparePart(part, '=', value));
      }
    }
    for (const condition of this.filter.rest) {
      const sides = condition.kind === 'or' ? condition.operands.filter((side) => !impossible?.has(side)) : [condition];
      keys = intersect(keys, uniteAll(sides.map((side) => this.of(side))));
    }
    return keys;
  }

  of(condition: Condition): Keys {
    this.viewFields = condition.viewFields;
    if (within(condition.tables, this.planning.known) && !condition.volatile && !condition.pauses) {
      return condition.holds(this.planning.inputs) ? undefined : NO_KEYS;
    }
    switch (condition.kind) {
      case 'and':
        return intersectAll(condition.operands.map((operand) => this.of(operand)));
      case 'or':
        return uniteAll(condition.operands.map((operand) => this.of(operand)));
      case 'compare': {
        const { left, operator, right } = condition;
        return intersect(this.compare(left, operator, right), this.compare(right, MIRRORED[operator], left));
      }
      case 'between':
        return this.between(condition);
      case 'in':
        return this.list(condition);
      case 'row-in':
        return this.planning.dialect.optimizer.rowInListRanges
          ? this.rowList(condition.operands, condition.rows)
          : undefined;
      case 'null':
        return this.nullTest(this.partOf(condition.operand), condition.negated);
      case 'like':
        return this.like(condition);
      default:
        return undefined;
    }
  }

  private partOf({ field }: Term): number {
    if (!field) return -1;
    const members = this.viewFields?.includes(field) ? undefined : classOf(this.filter, field);
    // The server has put the subquery in the column's place, and does not run it to test this condition.
    if (members?.constant?.pauses) return -1;
    const equals = members?.fields ?? [field];
    return this.parts.findIndex(({ column }) =>
      equals.some((equal) => equal.source === this.source && equal.column === column),
    );
  }

  private tree(part: number, intervals: Interval[]): Keys {
    return { part, compare: comparatorOf((this.parts[part] as KeyPart).column.type), intervals };
  }

  private between({ operand, low, high, negated }: Condition & { kind: 'between' }): Keys {
    if (negated) return unite(this.compare(operand, '<', low), this.compare(operand, '>', high));
    const direct = intersect(this.compare(operand, '>=', low), this.compare(operand, '<=', high));
    return intersect(direct, intersect(this.compare(low, '<=', operand), this.compare(high, '>=', operand)));
  }

  private list({ operand, list, negated }: Condition & { kind: 'in' }): Keys {
    if (this.partOf(operand) < 0) return undefined;
    const present = list.filter((item) => item.type.kind !== 'null');
    if (negated) return intersectAll(present.map((item) => this.compare(operand, '<>', item)));
    return uniteAll(list.map((item) => this.compare(operand, '=', item)));
  }

  private rowList(operands: Term[], rows: Term[][]): Keys {
    const keysOf = (row: Term[]): Keys =>
      intersectAll(operands.map((operand, i) => this.compare(operand, '=', row[i] as Term)));
    return uniteAll(rows.map(keysOf));
  }

  private nullTest(part: number, negated: boolean): Keys {
    const column = this.parts[part]?.column;
    if (!column || this.source.nest) return undefined;
    if (!column.nullable) return negated ? undefined : NO_KEYS;
    return this.tree(part, [negated ? { low: ABOVE_NULL } : point(null)]);
  }

  private compare(column: Term, operator: ComparisonOperator, other: Term): Keys {
    const part = this.partOf(column);
    const constant =
      part < 0 || (column.field && other.field && classOf(this.filter, column.field)?.fields.includes(other.field))
        ? undefined
        : constantFor(this.filter, other, this.planning.known);
    if (!constant) return undefined;
    if (operator !== '<>') return this.comparePart(part, operator, constant);
    return unite(this.comparePart(part, '<', constant), this.comparePart(part, '>', constant));
  }

  private comparePart(part: number, operator: ComparisonOperator, constant: Term): Keys {
    const { column, prefixLength } = this.parts[part] as KeyPart;
    if (!canUseIndex(column.type, constant.type) && !(operator === '=' && comparesBytes(column.type, constant.type)))
      return undefined;
    const given = constant.evaluate(this.planning.inputs);
    if (given === null) return operator === '<=>' ? this.nullTest(part, false) : NO_KEYS;
    const { value: whole, fit } = keyValue(given, constant.type, column.type);
    const value = prefixLength === undefined ? whole : keyPrefix(whole, column.type, prefixLength);
    const isCut =
      value !== whole && column.type.kind === 'string' && !column.type.large && value !== `${whole}`.trimEnd();
    if (isCut && this.planning.dialect.optimizer.longValuesGiveNoRange) return undefined;
    if (operator === '=' || operator === '<=>')
      return isSearchable(fit, column.type) ? this.tree(part, [point(value)]) : NO_KEYS;
    // An ENUM is ordered by its members' numbers but compared by their text.
    if (column.type.kind === 'enum' && constant.type.kind === 'string') return undefined;
    const below = operator.startsWith('<');
    if (fit === 'below-all' || fit === 'above-all')
      return below === (fit === 'below-all') ? NO_KEYS : this.nullTest(part, true);
    // `id > 12.5` is rewritten as `id > 12`, not as `id >= 13`.
    if (
      !below &&
      fit === 'rounded-up' &&
      column.type.kind === 'integer' &&
      typeof value === 'number' &&
      this.planning.dialect.optimizer.constantFolding
    ) {
      return this.tree(part, [{ low: { value: value - 1, open: true } }]);
    }
    const strict = fit === 'exact' ? operator.length === 1 : below === (fit === 'rounded-up');
    const end = { value, open: strict && prefixLength === undefined };
    return this.tree(part, [below ? { low: column.nullable ? ABOVE_NULL : undefined, high: end } : { low: end }]);
  }

  private like({ operand, pattern, escape: escapeTerm }: Condition & { kind: 'like' }): Keys {
    const part = this.partOf(operand);
    const { column, prefixLength } = this.parts[part] ?? {};
    const constant = constantFor(this.filter, pattern, this.planning.known);
    if (!column || !constant || (column.type.kind !== 'string' && column.type.kind !== 'binary')) return undefined;
    if (!canUseIndex(column.type, constant.type)) return undefined;
    const textOf = (term: Term): string | null => displayText(term.evaluate(this.planning.inputs), term.type);
    const text = textOf(constant);
    if (text === null) return NO_KEYS;
    const { prefix, whole } = literalPrefix(text, (escapeTerm && textOf(escapeTerm)) ?? '\\');
    if (prefix === '' && !whole) return undefined;
    const cut = (value: Value): Value =>
      prefixLength === undefined ? value : keyPrefix(value, column.type, prefixLength);
    if (whole) return this.tree(part, [point(cut(prefix))]);
    const greatest = column.type.kind === 'binary' ? '\xff\xff\xff\xff' : '\u{10ffff}';
    // With PAD SPACE the bare prefix sorts after the same text followed by a control character.
    const least = column.type.collation?.pads ? '\t' : '';
    return this.tree(part, [
      { low: { value: cut(prefix + least), open: false }, high: { value: cut(prefix + greatest), open: false } },
    ]);
  }
}

/** What a LIKE pattern begins with, up to its first wildcard. */
function literalPrefix(pattern: string, escapeCharacter: string): { prefix: string; whole: boolean } {
  let prefix = '';
  for (let i = 0; i < pattern.length; i++) {
    if (pattern[i] === escapeCharacter && i + 1 < pattern.length) i++;
    else if (pattern[i] === '%' || pattern[i] === '_') return { prefix, whole: false };
    prefix += pattern[i];
  }
  return { prefix, whole: true };
}

/** Texts with the same bytes are equal in any collation, so the index finds all of them, among others. */
function comparesBytes(column: DataType, other: DataType): boolean {
  return column.kind === 'string' && (other.kind === 'binary' || (other.collation?.name.endsWith('_bin') ?? false));
}

/** The server searches for too long a text, too fine a time or float, or a stranger to an ENUM as it would store it. */
export function isSearchable(fit: KeyValue['fit'], column: DataType): boolean {
  if (column.kind === 'datetime' || column.kind === 'timestamp') return fit !== 'below-all' && fit !== 'above-all';
  return fit === 'exact' || column.kind === 'string' || column.kind === 'enum' || column.kind === 'float';
}
