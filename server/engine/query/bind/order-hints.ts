import type { OptimizerHint } from '../../../sql/ast/index.js';
import { type Source, setOf } from '../plan/model.js';

/** Turns STRAIGHT_JOIN and the join-order hints into what each source must follow. A hint that cannot hold is ignored. */
export function applyOrderHints(sources: Source[], hints: readonly OptimizerHint[], straight: boolean): void {
  if (straight || hints.some((hint) => hint.name === 'JOIN_FIXED_ORDER')) chain(sources, sources);
  for (const { name, args } of hints) {
    const named = args.flatMap((alias) => sources.find((source) => source.alias === alias) ?? []);
    if (named.length < args.length || !['JOIN_ORDER', 'JOIN_PREFIX', 'JOIN_SUFFIX'].includes(name)) continue;
    chain(named, sources);
    for (const other of sources.filter((source) => !named.includes(source))) {
      if (name === 'JOIN_PREFIX') chain([...named, other], sources);
      if (name === 'JOIN_SUFFIX') chain([other, ...named], sources);
    }
  }
}

function chain(ordered: Source[], all: Source[]): void {
  for (const [i, source] of ordered.entries()) {
    source.after |= setOf(ordered.slice(0, i).filter((earlier) => !mustFollow(earlier, source, all)));
  }
}

function mustFollow(source: Source, other: Source, all: Source[]): boolean {
  return source === other || all.some((earlier) => source.after & earlier.bit && mustFollow(earlier, other, all));
}
