import type { Index, IndexAddress, Position } from '../../engine/index.js';

/** How a turn uses a stretch of an index, or something else that sessions share. */
export const USE = {
  /** Of an index: sees which records there are. */
  read: 1,
  /** Of an index: adds or removes a record. */
  write: 2,
  /** Changes it in a way whose order does not matter, as in counting. */
  add: 4,
  /** These three take, wait for or release a lock. */
  gap: 8,
  shared: 16,
  exclusive: 32,
  /** Depends on who locks the gap. */
  enter: 64,
} as const;

type Use = (typeof USE)[keyof typeof USE];

const CLASHES: Record<Use, number> = {
  [USE.read]: USE.write | USE.add,
  [USE.write]: ~0,
  [USE.add]: USE.write | USE.read,
  [USE.gap]: USE.write | USE.enter,
  [USE.shared]: USE.write | USE.exclusive,
  [USE.exclusive]: USE.write | USE.shared | USE.exclusive,
  [USE.enter]: USE.write | USE.gap,
};

/** Both ends are included. Places go by key, since a record's heap number differs from one schedule to the next. */
interface Stretch {
  compare: Index['compare'];
  low: Position;
  high: Position;
}

interface Access {
  name: string;
  use: Use;
  stretch: Stretch | undefined;
}

/** Past this many, a new access widens an earlier one, which keeps comparisons cheap and errs towards dependence. */
const DETAIL = 96;

const names = new WeakMap<IndexAddress, string>();

/** All that a turn used. Two turns whose footprints do not clash give the same state in either order. */
export class Footprint {
  /** It clashes with every other. */
  global = false;
  private readonly accesses: Access[] = [];
  private uses = 0;
  private clashingUses = 0;

  get isEmpty(): boolean {
    return !this.global && this.accesses.length === 0;
  }

  touch(name: string, use: Use): void {
    this.merge({ name, use, stretch: undefined });
  }

  touchIndex({ address, compare }: Index, use: Use, low: Position, high: Position = low): void {
    this.add({ name: nameOf(address), use, stretch: { compare, low, high } });
  }

  absorb(other: Footprint): void {
    this.global ||= other.global;
    if (!this.global) for (const access of other.accesses) this.merge(access);
  }

  clashesWith(other: Footprint): boolean {
    if (this.global || other.global) return true;
    if ((this.clashingUses & other.uses) === 0) return false;
    for (const own of this.accesses) {
      const clashing = CLASHES[own.use];
      for (const theirs of other.accesses) {
        if (clashing & theirs.use && own.name === theirs.name && overlap(own.stretch, theirs.stretch)) return true;
      }
    }
    return false;
  }

  private merge(access: Access): void {
    if (!this.accesses.some((own) => isAlike(own, access) && contains(own.stretch, access.stretch))) this.add(access);
  }

  private add(access: Access): void {
    const { accesses } = this;
    this.uses |= access.use;
    this.clashingUses |= CLASHES[access.use];
    const at = accesses.length < DETAIL ? -1 : accesses.findLastIndex((own) => isAlike(own, access));
    const earlier = accesses[at]?.stretch;
    if (earlier && access.stretch) accesses[at] = { ...access, stretch: hull(earlier, access.stretch) };
    else accesses.push(access);
  }
}

function nameOf(address: IndexAddress): string {
  let name = names.get(address);
  if (name === undefined) {
    name = JSON.stringify([address.table.name, address.index.name, address.partition]);
    names.set(address, name);
  }
  return name;
}

function isAlike(a: Access, b: Access): boolean {
  return a.use === b.use && a.name === b.name;
}

function overlap(a: Stretch | undefined, b: Stretch | undefined): boolean {
  return !a || !b || (a.compare(a.low, b.high) <= 0 && a.compare(b.low, a.high) <= 0);
}

function contains(a: Stretch | undefined, b: Stretch | undefined): boolean {
  return !a || !b || (a.compare(a.low, b.low) <= 0 && a.compare(b.high, a.high) <= 0);
}

function hull(a: Stretch, b: Stretch): Stretch {
  const { compare } = a;
  return {
    compare,
    low: compare(a.low, b.low) <= 0 ? a.low : b.low,
    high: compare(a.high, b.high) >= 0 ? a.high : b.high,
  };
}
