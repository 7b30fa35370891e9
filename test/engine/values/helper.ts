import { readFileSync } from 'node:fs';
import { dialectNamed } from '../../../server/dialect/index.js';
import { SqlError, Unmodelled } from '../../../server/engine/errors.js';
import * as values from '../../../server/engine/values/index.js';
import { parseStatement } from '../../../server/sql/index.js';

/** What real servers answered, from test/fixtures/values. */
export function answers(name) {
  return JSON.parse(readFileSync(new URL(`../../fixtures/values/${name}.json`, import.meta.url), 'utf8'));
}

function parse(sql) {
  const statement = parseStatement(sql, dialectNamed('9.7').grammar);
  if (statement.kind === 'invalid') throw new SqlError(statement.code, statement.message);
  if (statement.kind === 'unmodelled') throw new Unmodelled(statement.what);
  return statement;
}

/** One session's view of the values layer, driven by SQL text. */
export function session({ server = '9.7', strict = false, connectionId = 1 } = {}) {
  const dialect = dialectNamed(server);
  const environment = {
    dialect,
    strict,
    userVariables: new Map(),
    systemVariable: () => ({ value: 'NO_ZERO_IN_DATE,NO_ZERO_DATE', type: values.VARCHAR }),
    lastInsertId: 0,
    rowCount: -1,
    foundRows: 0,
    connectionId,
    database: 'test',
    draws: 0,
  };
  const expression = (sql) => parse(`DO ${sql}`).expressions[0];
  const constant = (sql) => values.evaluateConstant(expression(sql), environment);
  const type = (sql) => values.resolveType(parse(`CREATE TABLE t (c ${sql})`).columns[0].type, {}, dialect, 'c');

  function store(typeSql, sql) {
    const column = { name: 'c', type: type(typeSql) };
    const { value, type: from } = constant(sql);
    return {
      value: values.storeValue(value, from, column, { strict, row: 1, table: 't', dialect }),
      type: column.type,
    };
  }

  /** `columns` gives each name its type and value, as in `{ a: ['int', '5'] }`. */
  function evaluate(sql, columns = {}) {
    const resolve = (node) => {
      if (node.kind !== 'column' || !columns[node.name]) return undefined;
      const { value, type } = store(...columns[node.name]);
      return { type, evaluate: () => value };
    };
    const compiled = values.compile(expression(sql), { environment, resolve });
    return { value: compiled.evaluate({ environment, rows: [] }), type: compiled.type };
  }

  function aggregate(sql, typeSql, literals) {
    const { type: resultType, start } = values.aggregator(expression(sql), [type(typeSql), type(typeSql)]);
    const accumulator = start();
    for (const literal of literals) accumulator.add(Array(2).fill(store(typeSql, literal).value));
    return { value: accumulator.result(), type: resultType };
  }

  return { constant, type, store, evaluate, aggregate };
}

/** As a client would see it: the printed value, `[code, message]` for an error, or `{ unmodelled }`. */
export function outcome(run) {
  try {
    const { value, type } = run();
    return values.displayText(value, type);
  } catch (error) {
    if (error instanceof SqlError) return [error.code, error.message];
    if (error instanceof Unmodelled) return { unmodelled: error.what };
    throw error;
  }
}
