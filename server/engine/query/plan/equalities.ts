import { canUseIndex, type DataType } from '../../values/index.js';
import {
  type Condition,
  type Conjunction,
  type EqualityClass,
  type Field,
  type Source,
  type TableSet,
  type Term,
  within,
} from './model.js';
import type { Lookup } from './plan.js';

/** Gathers `a = b AND b = 5` into one class, from which `a = 5` follows. `own` are the block's sources. */
export function conjunctionOf(conditions: readonly Condition[], own: TableSet): Conjunction {
  const all = conditions.flatMap((condition) => (condition.kind === 'and' ? condition.operands : [condition]));
  const classes: EqualityClass[] = [];
  const rest = all.filter((condition) => !absorb(classes, condition, own));
  return { all, classes, rest };
}

export function sameDomain(a: DataType, b: DataType): boolean {
  if (a.kind === 'enum' || a.kind === 'set') return a.sql === b.sql;
  return a.kind === b.kind && a.scale === b.scale && a.collation === b.collation;
}

function absorb(classes: EqualityClass[], condition: Condition, own: TableSet): boolean {
  if (condition.kind !== 'compare' || condition.operator !== '=') return false;
  const ownField = ({ field }: Term): Field | undefined => (field && within(field.tables, own) ? field : undefined);
  const [left, right] = [ownField(condition.left), ownField(condition.right)];
  if (left && right) return left !== right && sameDomain(left.type, right.type) && unite(classes, left, right);
  const [field, constant] = left ? [left, condition.right] : [right, condition.left];
  if (!field || constant.tables !== 0 || constant.volatile || !canUseIndex(field.type, constant.type)) return false;
  const members = classFor(classes, field);
  if (members.constant) return false;
  members.constant = constant;
  return true;
}

function classFor(classes: EqualityClass[], field: Field): EqualityClass {
  const found = classes.find((members) => members.fields.includes(field));
  if (found) return found;
  const created = { fields: [field] };
  classes.push(created);
  return created;
}

function unite(classes: EqualityClass[], left: Field, right: Field): boolean {
  const [kept, dropped] = [classFor(classes, left), classFor(classes, right)];
  if (kept === dropped) return true;
  const twoConstants = kept.constant !== undefined && dropped.constant !== undefined;
  if (twoConstants) return false;
  kept.fields.push(...dropped.fields);
  kept.constant ??= dropped.constant;
  classes.splice(classes.indexOf(dropped), 1);
  return true;
}

export function classOf(filter: Conjunction, field: Field | undefined): EqualityClass | undefined {
  return field && filter.classes.find((members) => members.fields.includes(field));
}

/** What gives a class its value before any row but those of `known` has been read. */
export function knownMember(members: EqualityClass, known: TableSet): Term | undefined {
  return members.constant ?? members.fields.find((field) => within(field.tables, known));
}

/** The term itself if it is constant, or the constant that it equals. */
export function constantFor(filter: Conjunction, term: Term, known: TableSet): Term | undefined {
  if (within(term.tables, known)) return term.volatile ? undefined : term;
  const members = classOf(filter, term.field);
  return members && knownMember(members, known);
}

export function lookupsOf(filter: Conjunction, source: Source): Lookup[] {
  const lookups: Lookup[] = [];
  for (const { fields, constant } of filter.classes) {
    for (const field of fields) {
      if (field.source !== source) continue;
      const values = constant ? [constant] : fields.filter((other) => other.source !== source);
      for (const value of values) lookups.push({ field, value, findsNull: false, orNull: false });
    }
  }
  for (const condition of filter.rest) lookups.push(...lookupsIn(condition, source, filter));
  return lookups;
}

function lookupsIn(condition: Condition, source: Source, filter: Conjunction): Lookup[] {
  const pair = (column: Term, value: Term, findsNull: boolean): Lookup[] => {
    if (value.tables & source.bit || value.volatile) return [];
    const fields = classOf(filter, column.field)?.fields ?? (column.field ? [column.field] : []);
    return fields
      .filter((field) => field.source === source && canUseIndex(field.type, value.type))
      .map((field) => ({ field, value, findsNull, orNull: false }));
  };
  switch (condition.kind) {
    case 'compare': {
      const { operator, left, right } = condition;
      if (operator !== '=' && operator !== '<=>') return [];
      return [...pair(left, right, operator === '<=>'), ...pair(right, left, operator === '<=>')];
    }

    case 'null': {
      const { field } = condition.operand;
      return !condition.negated && field?.source === source
        ? [{ field, value: undefined, findsNull: true, orNull: false }]
        : [];
    }
    case 'in': {
      // MEMBER OF: the index is searched for the one value, though the row's array does not equal it.
      const [value, another] = condition.list;
      return condition.operand.field?.column.hidden === 'member' && value && !another
        ? pair(condition.operand, value, false)
        : [];
    }
    case 'and':
      return condition.operands.flatMap((operand) => lookupsIn(operand, source, filter));
    case 'or':
      return condition.operands.map((operand) => lookupsIn(operand, source, filter)).reduce(commonLookups);
    default:
      return [];
  }
}

function sameTerm(a: Term, b: Term): boolean {
  return a === b || (a.literal !== undefined && a.literal === b.literal);
}

/** The lookups that serve both sides of an OR. */
function commonLookups(left: Lookup[], right: Lookup[]): Lookup[] {
  return left.flatMap((a) =>
    right.flatMap((b): Lookup[] => {
      if (a.field !== b.field) return [];
      if (!a.value && !b.value) return [a];
      if (!a.value || !b.value) return [{ ...(a.value ? a : b), orNull: true }];
      return sameTerm(a.value, b.value)
        ? [{ ...a, orNull: a.orNull || b.orNull, findsNull: a.findsNull || b.findsNull }]
        : [];
    }),
  );
}
