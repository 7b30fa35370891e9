import type { ControlStatement, Expression } from '../../../sql/ast/index.js';
import { placeOf } from '../../catalog/names.js';
import { Unmodelled } from '../../errors.js';
import type { StatementFrame } from '../../sessions/frame.js';
import { systemText } from '../../sessions/system-text.js';
import { storedName, variableExists } from '../../sessions/variables.js';
import { columnOf } from '../../table-access/row-rules.js';
import type { Outcome } from '../../trace/trace.js';
import { type Compiled, compile, isTrue } from '../../values/index.js';
import { engineStatus } from './engine-status.js';

export function showVariables(
  { global, like, where }: ControlStatement & { kind: 'show-variables' },
  frame: StatementFrame,
): Outcome {
  const { environment, dialect } = frame;
  const variables = global ? frame.instance.globals : frame.session.variables;
  const names = [...variables.keys()].filter((name) => variableExists(name, dialect)).sort();
  let rows = names.map((name) => [name, variables.get(storedName(name, dialect)) ?? '']);
  const condition = like === undefined ? where : nameLike(like);
  if (condition) {
    const resolve = (node: Expression): Compiled | undefined =>
      node.kind === 'column'
        ? columnOf({ type: systemText(dialect), position: node.name.toLowerCase() === 'value' ? 1 : 0 }, 0)
        : undefined;
    const { evaluate, type } = compile(condition, { environment, resolve });
    rows = rows.filter((row) => isTrue(evaluate({ environment, rows: [row] }), type));
  }
  const lacking = like !== undefined && !variableExists(like.toLowerCase(), dialect);
  if (rows.length === 0 && !lacking) throw new Unmodelled('server variables that have no bearing on locks', true);
  return { status: 'ok', columns: ['Variable_name', 'Value'], rows };
}

export function showTables(_: ControlStatement, { instance, environment }: StatementFrame): Outcome {
  const { database } = instance;
  const tables = database.definitions().filter(({ source }) => !source.temporary);
  const all = [...tables.map(placeOf), ...[...database.views.values()].map(({ place }) => place)];
  const names = all.filter((place) => place.database === environment.database).map(({ written }) => written);
  return { status: 'ok', columns: [`Tables_in_${environment.database}`], rows: names.sort().map((name) => [name]) };
}

export function showEngineStatus(_: ControlStatement, { instance, dialect }: StatementFrame): Outcome {
  const { deadlocks, events } = instance.recorder;
  const latest = deadlocks.findLast((deadlock) => deadlock.detector === 'innodb');
  return {
    status: 'ok',
    columns: ['Type', 'Name', 'Status'],
    rows: [['InnoDB', '', engineStatus(latest, dialect, events)]],
  };
}

function nameLike(pattern: string): Expression {
  return {
    kind: 'like',
    operand: { kind: 'column', name: 'Variable_name' },
    pattern: { kind: 'literal', type: 'string', text: pattern },
    negated: false,
  };
}
