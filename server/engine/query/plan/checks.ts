import { compareWith, type Inputs, keyValue, type Value } from '../../values/index.js';
import { classOf } from './equalities.js';
import { type Condition, type Conjunction, type Field, type TableSet, type Term, type Test, within } from './model.js';
import { remembered } from './remembered.js';

/** A test as it is made at one place in a join. */
export interface Check extends Test {
  /** The sides of an equality. If one is a column of the table just read, it comes first. */
  pair?: [Term, Term];
}

const checksByPlace = remembered((_: Conjunction) => new Map<string, Check[]>());

/**
 * The tests that become possible when `added` are read after `before`. A condition on a column is tested on the first
 * column read that equals it. Without `before`, they are the tests that are possible from the start.
 */
export function checksAt(filter: Conjunction, before: TableSet | undefined, added: TableSet): Check[] {
  const known = checksByPlace(filter);
  const place = `${before}:${added}`;
  let checks = known.get(place);
  if (!checks) {
    const after = (before ?? 0) | added;
    const isReady = (condition: Condition, read: TableSet): boolean =>
      condition.fields.every((field) => {
        if (condition.viewFields?.includes(field)) return within(field.tables, read);
        const term = standIn(filter, field, read);
        // A subquery is run early only to compare it with another value that the column must have.
        return term && (!term.pauses || (condition.kind === 'compare' && condition.operator === '='));
      });
    const due = filter.rest.filter((condition) => {
      if (condition.volatile && condition.tables === 0) return false;
      return isReady(condition, after) && (before === undefined || !isReady(condition, before));
    });
    checks = [
      ...equalitiesAt(filter, before ?? 0, added),
      ...due.map((condition) => borrowing(filter, condition, after)),
    ];
    // The server leaves subqueries for last, so that they run for as few rows as may be.
    checks.sort((a, b) => Number(a.pauses) - Number(b.pauses));
    known.set(place, checks);
  }
  return checks;
}

/** Tests such as `RAND() < 0.5` name no table, and are made once for each joined row. */
export function finalChecks({ rest }: Conjunction): Check[] {
  return rest.filter((condition) => condition.volatile && condition.tables === 0);
}

/** The field itself once it is read; until then, anything read or constant that it equals. */
function standIn(filter: Conjunction, field: Field, read: TableSet): Term | undefined {
  if (within(field.tables, read)) return field;
  const members = classOf(filter, field);

  return members?.constant ?? members?.fields.find((equal) => within(equal.tables, read));
}

function equalitiesAt({ classes }: Conjunction, before: TableSet, added: TableSet): Check[] {
  return classes.flatMap(({ fields, constant }) => {
    const fresh = fields.filter((field) => field.tables & added & ~before);
    const leader = constant ?? fields.find((field) => within(field.tables, before)) ?? fresh[0];
    return leader ? fresh.filter((field) => field !== leader).map((field) => equality(field, leader)) : [];
  });
}

function equality(field: Field, other: Term): Check {
  const compare = compareWith(field.type, other.type);
  return {
    holds(inputs: Inputs): boolean {
      const [left, right] = [field.evaluate(inputs), other.evaluate(inputs)];
      return left !== null && right !== null && compare(left, right) === 0;
    },
    tables: field.tables | other.tables,
    fields: [field, ...other.fields],
    pauses: other.pauses,
    volatile: false,
    pair: [field, other],
  };
}

/** Tests a condition on rows made up for the tables not yet read, from the values that their columns must equal. */
function borrowing(filter: Conjunction, condition: Condition, read: TableSet): Check {
  const missing = condition.fields.filter((field) => !within(field.tables, read));
  if (missing.length === 0)
    return condition.kind === 'compare' && condition.operator === '='
      ? { ...condition, pair: [condition.left, condition.right] }
      : condition;
  const loans = missing.map((field) => ({ field, from: standIn(filter, field, read) as Term }));
  const fields = [
    ...condition.fields.filter((field) => !missing.includes(field)),
    ...loans.flatMap(({ from }) => from.fields),
  ];
  return {
    holds(inputs: Inputs): boolean {
      const rows = [...inputs.rows];
      for (const { field } of loans) rows[field.source.slot] = [];
      for (const { field, from } of loans) {
        const value = from.evaluate(inputs);
        const row = rows[field.source.slot] as Value[];
        row[field.column.position] =
          value === null || from.field ? value : keyValue(value, from.type, field.type).value;
      }
      return condition.holds({ ...inputs, rows });
    },
    tables: fields.reduce((tables, field) => tables | field.tables, 0),
    fields,
    pauses: condition.pauses,
    volatile: condition.volatile,
  };
}

export function notNull(field: Field): Check {
  return {
    holds: (inputs) => field.evaluate(inputs) !== null,
    tables: field.tables,
    fields: [field],
    pauses: false,
    volatile: false,
  };
}
