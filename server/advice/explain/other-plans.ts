import type { Execution, OtherPlan, PlanNote } from '../../engine/index.js';
import { SCAN, writePins } from '../../transcript/plan-pins.js';
import { locksRows } from '../subject.js';
import { list } from '../wording/words.js';

export interface Rival {
  taken: PlanNote;
  other: OtherPlan;
}

/** The plans that production could give a locking statement, the likely ones first. */
export function rivalsOf(execution: Execution): Rival[] {
  if (!locksRows(execution)) return [];
  const surveyed = execution.plans.flatMap((taken) => (taken.otherPlans?.() ?? []).map((other) => ({ taken, other })));
  const rank = ({ taken, other }: Rival): number =>
    other.likely ? 0 : taken.onLargeTable && other.indexes[0] === taken.onLargeTable ? 1 : 2;
  return surveyed.length > 0 ? surveyed.sort((a, b) => rank(a) - rank(b)) : execution.plans.flatMap(indexPassedOver);
}

/** A statement with a subquery is not planned again, but an index that it passed over for its few rows is known. */
function indexPassedOver(taken: PlanNote): Rival[] {
  const { table, onLargeTable: index } = taken;
  if (!index) return [];
  const pin = writePins([{ table: undefined, index: index.name }]);
  const shares = { above: undefined, below: undefined };
  return [{ taken, other: { kind: 'index', table, indexes: [index], pin, pinInstead: SCAN, likely: false, shares } }];
}

/** Where the spread of the values has been measured, only a plan that it comes close to is worth a word. */
export function notableRivalsOf(execution: Execution): Rival[] {
  return rivalsOf(execution).filter(({ taken, other }) => other.likely || !taken.size?.measured);
}

/** As in "MySQL chooses ...". */
export function planName({ kind, table, indexes }: OtherPlan): string {
  const names = list(indexes.map(({ name }) => (name === 'PRIMARY' ? 'the primary key' : `the index ${name}`)));
  if (kind === 'scan') return `a scan of ${table.name}`;
  if (kind === 'merge') return `a merge of ${list(indexes.map(({ name }) => name))}`;
  if (kind === 'order') return `a walk in the order of ${names}`;
  return kind === 'index' ? names : `a join that starts from ${table.name}`;
}

/** When the plan turns, and what is locked then. */
export function rivalText({ transaction }: Execution, rival: Rival): string {
  const { kind, table } = rival.other;
  const locksGaps = !transaction?.isolation.startsWith('READ');
  const locked = {
    scan: locksGaps ? 'locks every row and gap, and so stops every insert' : 'goes through every row, locked or not',
    index: 'locks the entries that it finds there, and their rows',
    merge: 'locks the entries that it finds in each, also of rows that do not match',
    order: 'locks every row that it passes until it has found enough',
    'join-order': `locks the rows of ${table.name} first`,
  }[kind];
  return `${occasionOf(rival)}, MySQL chooses ${planName(rival.other)}, which ${locked}.`;
}

export function occasionOf({ taken, other: { kind, table, indexes, shares } }: Rival): string {
  const rows = `of the rows of ${taken.table.name}`;
  const [above, below] = [shares?.above, shares?.below].map((share) => share && percent(share));
  const isRivalIndex = kind === 'index' && taken.access !== 'table-scan' && taken.access !== 'index-scan';
  const large = taken.size ? '' : ' on a large table';
  if (above && below && above !== below) return `If between about ${above} and ${below} ${rows} match`;
  if (above) return `If more than about ${above} ${rows} match`;
  if (below && !isRivalIndex) return `If fewer than about ${below} ${rows} match${large}`;
  if (shares && !isRivalIndex) return 'On a large table';
  if (kind === 'index') return `If the condition on ${indexes[0]?.parts[0]?.column.name} matches the fewest rows`;
  return kind === 'join-order' ? `If few rows of ${table.name} match` : 'If many rows match each of the conditions';
}

function percent(share: number): string {
  return `${Number((share * 100).toPrecision(share < 0.1 ? 1 : 2))}%`;
}
