import { type Arrival, type Clock, type Main, type StatusStorage, selectArrivals } from 'busybird';
import { ExampleReader, versionOf } from './examples.ts';
import { Model } from './model.ts';
import { FEWEST_STARS } from './self-test.ts';

/** Only the stars that arrived last are learnt from. */
const MOST_STARS = 1000;
/** After a look at the store, the next waits this many times as long as that took, up to `LONGEST_PAUSE` milliseconds. */
const PAUSE_FACTOR = 20;
const LONGEST_PAUSE = 2000;
/** With the same stars, it learns again once new statuses amount to this share of those that it learnt from. */
const STALE_SHARE = 0.25;

export interface LearnerDeps {
  history: StatusStorage;
  main: Main;
  clock: Clock;
  timelines(): string[];
}

/** There is no model while the stars are too few. */
export interface Lesson {
  stars: number;
  model?: Model;
}

/**
 * Keeps a model in step with the store. It saves nothing and follows no events, but looks at the store when it is asked.
 * So it sees a star however that was given, and every process comes to the same result.
 */
export class Learner {
  readonly #reader: ExampleReader;
  #last: { lesson: Lesson; source: string; staleAt: number } | undefined;
  #pause = { from: 0, until: 0 };
  #looking: Promise<Lesson> | undefined;

  constructor(private readonly deps: LearnerDeps) {
    this.#reader = new ExampleReader(deps.history);
  }

  /** The lesson as it was two seconds ago at most. */
  async recent(): Promise<Lesson> {
    const now = this.deps.clock.now();
    return this.#last && now >= this.#pause.from && now < this.#pause.until ? this.#last.lesson : this.current();
  }

  current(): Promise<Lesson> {
    const { clock } = this.deps;
    const began = clock.now();
    this.#looking ??= this.#look().finally(() => {
      const from = clock.now();
      this.#pause = { from, until: from + Math.min(PAUSE_FACTOR * (from - began), LONGEST_PAUSE) };
      this.#looking = undefined;
    });
    return this.#looking;
  }

  async #look(): Promise<Lesson> {
    const timelines = this.deps.timelines();
    const lastArrival = await this.deps.history.getLastArrival();
    const stars = await this.#findStars();
    const source = JSON.stringify([timelines, stars.map(versionOf)]);
    if (this.#last?.source === source && lastArrival < this.#last.staleAt) return this.#last.lesson;

    const lesson: Lesson = { stars: stars.length };
    let staleAt = Infinity;
    if (stars.length > 0) {
      const examples = await this.#reader.read(stars, timelines);
      lesson.stars = examples.recentStars.length + examples.otherStars.length;
      if (lesson.stars >= FEWEST_STARS) {
        lesson.model = await Model.learn(examples);
        staleAt = lastArrival + 1 + STALE_SHARE * examples.recent.length;
      }
    }
    this.#last = { lesson, source, staleAt };
    return lesson;
  }

  async #findStars(): Promise<Arrival[]> {
    const { history, main } = this.deps;
    const stars: Arrival[] = [];
    for await (const arrival of selectArrivals(history, { query: main.parseQuery('is:starred') })) {
      if (stars.push(arrival) === MOST_STARS) break;
    }
    return stars;
  }
}
