import { setImmediate } from 'node:timers/promises';
import type { Batch, Memory, State } from 'busybird';
import type { StoryReport } from './report.ts';
import type { Stories } from './stories.ts';

const PREFIX = 'report ';
/** Each report takes about 3 kB of memory. */
const MOST_REPORTS = 20_000;
const LOADED_AT_ONCE = 100;

/** Keeps the in-memory `Stories` in sync with the reports in the filter's state and in the batches being processed. */
export class RecentReports {
  /** The last key that was read from the state. Later keys have been written since, possibly by another process. */
  #readTo: string | undefined;
  /**
   * Reports whose batches have ended, but which may not be stored: the batch may have been refused, or have dropped
   * them.
   */
  readonly #unconfirmed: StoryReport[] = [];
  readonly #batches = new WeakMap<Batch, Promise<StoryReport[]>>();
  #catchingUp: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly stories: Stories,
    private readonly state: State,
    /** For how long a report is remembered. */
    readonly span: number,
  ) {}

  /** Assigns the report to a story, and returns it with `story` set. A report that is already known keeps its story. */
  async place(report: StoryReport, batch: Batch): Promise<StoryReport> {
    if (!this.#batches.has(batch)) this.#batches.set(batch, this.#begin(batch));
    const added = await this.#batches.get(batch);
    const known = this.stories.get(report.name);
    if (known) return known;
    this.#forget(batch.time);
    const placed = this.stories.place(report);
    added?.push(placed);
    return placed;
  }

  save(report: StoryReport, memory: Memory): Promise<void> {
    return memory.set(keyOf(report), report, { ttl: this.span, ifKept: true });
  }

  async #begin(batch: Batch): Promise<StoryReport[]> {
    const added: StoryReport[] = [];
    batch.onSettled(() => {
      for (const report of added) this.#unconfirmed.push(report);
    });
    const caughtUp = this.#catchingUp.then(() => this.#catchUp(batch.time));
    this.#catchingUp = caughtUp.catch(() => undefined);
    await caughtUp;
    return added;
  }

  async #catchUp(now: number): Promise<void> {
    for (const report of this.#unconfirmed.splice(0)) {
      if (!(await this.state.get(keyOf(report)))) this.stories.remove(report.name);
    }
    let loaded = 0;
    for await (const [key, report] of this.state.entries<StoryReport>(PREFIX, { after: this.#readTo })) {
      this.#readTo = key;
      if (this.stories.get(report.name)) continue;
      this.#forget(now);
      this.stories.add(report);
      if (++loaded % LOADED_AT_ONCE === 0) await setImmediate();
    }
  }

  #forget(now: number): void {
    for (let { oldest } = this.stories; oldest; oldest = this.stories.oldest) {
      if (this.stories.size < MOST_REPORTS && oldest.arrivedAt + this.span > now) return;
      this.stories.remove(oldest.name);
    }
  }
}

/** Keys sort by arrival. */
function keyOf({ arrivedAt, name }: StoryReport): string {
  return `${PREFIX}${new Date(arrivedAt).toJSON()} ${name}`;
}
