// How servers differ. Nothing outside this folder compares release numbers: it reads a rule that is named for what it does.
import { DEFAULTS } from './defaults.js';
import { DEFINITION } from './definition.js';
import { type Grammar, grammarOf } from './grammar.js';
import { LOCKING, type LockingRules } from './locking.js';
import { releaseNamed } from './names.js';
import { OPTIMIZER } from './optimizer.js';
import { type RangePrices, rangePricesOf } from './range-prices.js';
import { type Release, type Rules, rulesOf } from './release.js';
import { REPORTING } from './reporting.js';
import { VALUES } from './values.js';

export { type Grammar, type GrammarRule, grammarOf, NEWEST_GRAMMAR, runsComment, underSqlMode } from './grammar.js';
export type { LockingRules } from './locking.js';
export { DEFAULT_VERSION, releaseNamed, titleOf, unknownVersionMessage, VERSION_NAMES } from './names.js';
export { type Family, mysql, type Release, releaseNumbered } from './release.js';
export { isReservedSomewhere } from './reserved-words.js';

export interface Dialect extends Release {
  /** As the user wrote it: `8.4` or `8.0.32`. */
  readonly name: string;
  readonly grammar: Grammar;
  readonly defaults: Rules<typeof DEFAULTS>;
  readonly locking: LockingRules;
  readonly optimizer: Rules<typeof OPTIMIZER>;
  readonly rangePrices: RangePrices | undefined;
  readonly definition: Rules<typeof DEFINITION>;
  readonly values: Rules<typeof VALUES>;
  readonly reporting: Rules<typeof REPORTING>;
}

const known = new Map<string, Dialect>();

/** Undefined for a name that is no known server. */
export function dialectNamed(name: string): Dialect | undefined {
  const cached = known.get(name);
  if (cached) return cached;
  const release = releaseNamed(name);
  if (!release) return undefined;
  const dialect: Dialect = {
    ...release,
    name,
    grammar: grammarOf(release),
    defaults: rulesOf(DEFAULTS, release),
    locking: rulesOf(LOCKING, release),
    optimizer: rulesOf(OPTIMIZER, release),
    rangePrices: rangePricesOf(release),
    definition: rulesOf(DEFINITION, release),
    values: rulesOf(VALUES, release),
    reporting: rulesOf(REPORTING, release),
  };
  known.set(name, dialect);
  return dialect;
}
