import { createHash } from 'node:crypto';

/** Chance that a seed repeats. */
export class Dice {
  #throws = 0;

  constructor(seed) {
    this.seed = seed;
  }

  below(limit) {
    return (
      createHash('sha256')
        .update(`${this.seed}/${this.#throws++}`)
        .digest()
        .readUInt32BE() % limit
    );
  }

  chance(percent) {
    return this.below(100) < percent;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Calls one of `[weight, make]`. */
  weighted(...choices) {
    let left = this.below(choices.reduce((sum, [weight]) => sum + weight, 0));
    for (const [weight, make] of choices) {
      left -= weight;
      if (left < 0) return make();
    }
  }

  times(least, most, make) {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, at) => make(at));
  }
}
