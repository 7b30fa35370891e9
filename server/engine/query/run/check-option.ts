import { ER } from '../../../base/server-errors.js';
import { qualifiedName } from '../../catalog/names.js';
import type { Row } from '../../catalog/schema.js';
import { SqlError } from '../../errors.js';
import type { Running } from '../../running.js';
import type { ViewRelation } from '../bind/names.js';
import type { Source } from '../plan/model.js';
import type { QueryState } from './query-state.js';

/** Whether a row that is about to be written passes the view's WITH CHECK OPTION. Without IGNORE, one that does not is an error. */
export function* passesCheckOption(
  state: QueryState,
  view: ViewRelation,
  source: Source,
  row: Row,
  ignore: boolean,
): Running<boolean> {
  const { rows } = state.inputs;
  const read = rows[source.slot];
  rows[source.slot] = row;
  const passes = yield* state.passes(view.checks);
  rows[source.slot] = read;
  if (passes || ignore) return passes;
  throw new SqlError(ER.VIEW_CHECK_FAILED, `CHECK OPTION failed '${qualifiedName(view.definition.place)}'`);
}
