interface Waiter {
  readonly alone: boolean;
  readonly admit: () => void;
}

/** Commits in a row without a conflict, after which one more writer is let in at a time. */
const CALM_COMMITS = 100;

/**
 * Admits writers in order of arrival, a few at a time. PostgreSQL's serializable level sees conflicts between
 * unrelated rows on one index page, so a conflict narrows the queue, and its retry goes first and alone.
 */
export class WriteQueue {
  private readonly waiting: Waiter[] = [];
  private width: number;
  private inside = 0;
  private exclusive = false;
  private calm = 0;

  constructor(private readonly maxWidth: number) {
    this.width = maxWidth;
  }

  enter(alone = false): Promise<void> {
    return new Promise((admit) => {
      const place = alone ? this.waiting.findIndex((waiter) => !waiter.alone) : -1;
      this.waiting.splice(place === -1 ? this.waiting.length : place, 0, { alone, admit });
      this.admit();
    });
  }

  leave(conflicted = false): void {
    this.inside -= 1;
    this.exclusive = false;
    if (conflicted) this.narrow();
    else if (++this.calm % CALM_COMMITS === 0) this.width = Math.min(this.maxWidth, this.width + 1);
    this.admit();
  }

  narrow(): void {
    this.calm = 0;
    this.width = Math.ceil(this.width / 2);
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
