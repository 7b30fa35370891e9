import type { Alteration, ConstraintSpecification } from '../../../sql/ast/index.js';
import type { TableDefinition } from '../../catalog/schema.js';
import {
  blocking,
  type Change,
  columnNeeds,
  hasIndexOfType,
  IN_DEFINITION,
  INSTANT,
  keptColumns,
  type Need,
  REBUILD,
} from './column-needs.js';

const NEW_INDEX: Need = { instant: false, work: 'index' };

/** All that a change asks of the server. The statement as a whole gets the hardest of these. */
export function needsOf(alterations: Alteration[], change: Change): Need[] {
  const needs = [
    ...columnNeeds(change),
    ...alterations.map((alteration) => alterationNeed(alteration, change)),
    ...clusteringNeeds(alterations, change),
  ];
  if (change.old.engine !== 'innodb' && needs.some(({ instant, work }) => !instant || work !== 'definition'))
    return [blocking('copy', 'not-innodb')];
  const fulltext = needs.filter(({ blocker }) => blocker?.cause === 'fulltext-index');
  if (fulltext.length > 1 && change.rules.copiesForFulltextIndexes) needs.push(blocking('copy', 'fulltext-index'));
  const rebuilding = needs.filter(({ work }) => work === 'rebuild');
  // A new AUTO_INCREMENT column keeps writers out already, and InnoDB then rebuilds any table in place.
  if (rebuilding.length === 0 || rebuilding.some(({ blocker }) => blocker?.cause === 'auto-increment')) return needs;
  const instant = rebuilding.every((need) => need.instant);
  const { old, altered } = change;
  if (
    hasIndexOfType(old, 'fulltext') &&
    (hasIndexOfType(altered, 'fulltext') || !change.rules.fulltextDroppedInRebuild)
  )
    needs.push(blocking(change.rules.rebuildsFulltextTables ? 'rebuild' : 'copy', 'fulltext-table'));
  if (hasIndexOfType(old, 'spatial') && hasIndexOfType(altered, 'spatial'))
    needs.push({ ...blocking('rebuild', 'spatial-table'), instant });
  return needs;
}

/** Apart from what it does to columns, which is seen by comparing the two definitions. */
function alterationNeed(alteration: Alteration, change: Change): Need {
  switch (alteration.kind) {
    case 'add-constraint':
      return constraintNeed(alteration.constraint, change);
    case 'drop-constraint':
      return isCheck(change.old, alteration.name) ? INSTANT : IN_DEFINITION;
    case 'enforce-check':
      return alteration.enforced ? blocking('copy', 'check') : INSTANT;
    case 'drop-index':
    case 'drop-foreign-key':
    case 'rename-index':
    case 'index-visibility':
      return IN_DEFINITION;
    case 'order-by':
      return blocking('copy', 'row-order');
    case 'partition-by':
      return blocking('copy', 'partitioning');
    case 'options':
      return optionsNeed(alteration, change);
    default:
      return INSTANT;
  }
}

function isCheck({ source }: TableDefinition, name: string): boolean {
  return source.constraints.some((each) => each.kind === 'check' && each.name?.toLowerCase() === name.toLowerCase());
}

function constraintNeed(constraint: ConstraintSpecification, change: Change): Need {
  const { old, altered, rules } = change;
  if (constraint.kind === 'check')
    return constraint.enforced && rules.checkConstraints ? blocking('copy', 'check') : INSTANT;
  if (constraint.kind === 'foreign-key') {
    if (change.checksForeignKeys) return blocking('copy', 'foreign-key');
    return altered.indexes.length > old.indexes.length ? NEW_INDEX : IN_DEFINITION;
  }
  // The first one adds a hidden column to every row.
  if (constraint.type === 'fulltext')
    return blocking(hasIndexOfType(old, 'fulltext') ? 'index' : 'rebuild', 'fulltext-index');
  if (constraint.type === 'spatial') return blocking('index', 'spatial-index');
  if (constraint.parts.some(({ source }) => typeof source !== 'string')) return blocking('index', 'functional-index');
  return constraint.type === 'primary' ? REBUILD : NEW_INDEX;
}

function optionsNeed({ options, convert }: Alteration & { kind: 'options' }, { old, rules }: Change): Need {
  const engine = (options.engine ?? old.source.options.engine ?? 'InnoDB').toLowerCase();
  if (engine !== (old.source.options.engine ?? 'InnoDB').toLowerCase()) return blocking('copy', 'engine');
  if (convert && !rules.recodesInPlace) return blocking('copy', 'character-set');
  return options.engine || options.rowFormat ? REBUILD : IN_DEFINITION;
}

/** Rows are stored by the clustered index, which may be a unique one where there is no primary key. */
function clusteringNeeds(alterations: Alteration[], change: Change): Need[] {
  const [before, after] = [change.old.clustered, change.altered.clustered];
  const becomes = new Map(keptColumns(change));
  const isSame =
    before.visible === after.visible &&
    before.parts.length === after.parts.length &&
    (!before.visible || before.parts.every(({ column }, at) => becomes.get(column) === after.parts[at]?.column));
  const drops = alterations.some((each) => each.kind === 'drop-index' && each.name === before.name);
  if (isSame && !drops) return [];
  return [after.name === 'PRIMARY' || !before.visible ? REBUILD : blocking('copy', 'primary-key-dropped')];
}
