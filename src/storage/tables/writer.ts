import { Subject } from 'rxjs';
import type { Backend } from './tables.ts';
import { TimelineEdit } from './timeline-edit.ts';
import type { TimelineView } from './timeline-view.ts';

/** Changes one timeline inside a transaction, and returns how many statuses it changed. */
export type TimelineWork = (edit: TimelineEdit) => number;

interface Job {
  view: TimelineView;
  work: TimelineWork;
}

/** Commits writes in the order in which they are asked for, and tells which timelines they changed. */
export class Writer {
  readonly commits = new Subject<string>();
  /** Jobs whose transaction has not begun, so that more can join them. */
  #waiting: { jobs: Job[]; results: Promise<number[]> } | undefined;

  constructor(private readonly backend: Backend) {}

  /** Runs `work` in a transaction of its own, which a throw rolls back. */
  async alone(view: TimelineView, work: TimelineWork): Promise<number> {
    this.#waiting = undefined;
    const [result = 0] = await this.#commit([{ view, work }]);
    return result;
  }

  /**
   * Runs `work` in a transaction shared with other waiting jobs. A throw would roll them all back, so `work` must fail
   * only if the store does.
   */
  async together(view: TimelineView, work: TimelineWork): Promise<number> {
    const waiting = this.#waiting;
    const index = waiting ? waiting.jobs.push({ view, work }) - 1 : 0;
    const results = await (waiting?.results ?? this.#open([{ view, work }]));
    return results[index] ?? 0;
  }

  /** Runs `work` on two timelines, in a transaction of its own. */
  async between(
    from: TimelineView,
    to: TimelineView,
    work: (from: TimelineEdit, to: TimelineEdit) => number,
  ): Promise<number> {
    const count = await this.alone(from, (source) => {
      const target = new TimelineEdit(to);
      const moved = work(source, target);
      target.finish();
      return moved;
    });
    if (count > 0) this.commits.next(to.name);
    return count;
  }

  /** Runs `work` that changes no timeline, in a transaction of its own. */
  aside(work: () => void): Promise<void> {
    this.#waiting = undefined;
    return this.backend.transact(work);
  }

  #open(jobs: Job[]): Promise<number[]> {
    let hasBegun = false;
    const close = (): void => {
      hasBegun = true;
      if (this.#waiting?.jobs === jobs) this.#waiting = undefined;
    };
    const results = this.#commit(jobs, close).finally(close);
    if (!hasBegun) this.#waiting = { jobs, results };
    return results;
  }

  async #commit(jobs: Job[], onBegin?: () => void): Promise<number[]> {
    const changed = new Set<string>();
    const results = await this.backend.transact(() => {
      onBegin?.();
      let edit: TimelineEdit | undefined;
      const finish = (): unknown => edit?.finish() && changed.add(edit.view.name);
      const counts = jobs.map(({ view, work }) => {
        if (edit?.view !== view) {
          finish();
          edit = new TimelineEdit(view);
        }
        return work(edit);
      });
      finish();
      return counts;
    });
    for (const name of changed) this.commits.next(name);
    return results;
  }
}
