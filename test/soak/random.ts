/** A small seeded generator, so that a run can be repeated. */
export class Random {
  constructor(private state: number) {}

  below(bound: number): number {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * bound);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)] as T;
  }

  /** At least one of the items, in a random order. */
  some<T>(items: readonly T[]): T[] {
    const left = [...items];
    return Array.from({ length: 1 + this.below(items.length) }, () => left.splice(this.below(left.length), 1)).flat();
  }
}
