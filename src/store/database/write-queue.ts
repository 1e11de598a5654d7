interface Waiter {
  readonly alone: boolean;
  readonly admit: () => void;
}

/** How many connections of a pool may write. The rest are kept for readers. */
export const writersOf = (poolSize: number): number => Math.max(1, Math.floor(poolSize * 0.8));

/** Admits writers in order of arrival, up to `width` at a time. One that must run alone goes before the others. */
export class WriteQueue {
  private readonly waiting: Waiter[] = [];
  private inside = 0;
  private exclusive = false;

  constructor(private readonly width: number) {}

  get empty(): boolean {
    return this.inside === 0;
  }

  enter(alone = false): Promise<void> {
    return new Promise((admit) => {
      const place = alone ? this.waiting.findIndex((waiter) => !waiter.alone) : -1;
      this.waiting.splice(place === -1 ? this.waiting.length : place, 0, { alone, admit });
      this.admit();
    });
  }

  leave(): void {
    this.inside -= 1;
    this.exclusive = false;
    this.admit();
  }

  private admit(): void {
    for (let next = this.waiting[0]; next; next = this.waiting[0]) {
      if (this.exclusive || this.inside >= (next.alone ? 1 : this.width)) return;
      this.waiting.shift();
      this.inside += 1;
      this.exclusive = next.alone;
      next.admit();
    }
  }
}
