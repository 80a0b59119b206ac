/** Lets a number of tasks run at once, and queues the others in order. */
class Semaphore {
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  constructor(readonly limit: number) {}

  get idle(): boolean {
    return this.#running === 0;
  }

  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.#running < this.limit) this.#running += 1;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running -= 1;
    }
  }
}

/**
 * Limits concurrent tasks overall and within each group. A task that waits for its group does not hold an overall slot.
 */
export class Limiter {
  readonly #overall: Semaphore;
  readonly #perGroup: number;
  readonly #groups = new Map<string, Semaphore>();

  constructor(overall: number, perGroup: number) {
    this.#overall = new Semaphore(overall);
    this.#perGroup = perGroup;
  }

  async run<T>(group: string, task: () => Promise<T>): Promise<T> {
    const own = this.#groups.get(group) ?? new Semaphore(this.#perGroup);
    this.#groups.set(group, own);
    try {
      return await own.run(() => this.#overall.run(task));
    } finally {
      if (own.idle && this.#groups.get(group) === own) this.#groups.delete(group);
    }
  }

  /** With a limit of one, resolves once the tasks that were given so far have ended. */
  settled(): Promise<void> {
    return this.run('', async () => undefined);
  }
}
