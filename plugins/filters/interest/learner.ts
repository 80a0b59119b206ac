import { type Arrival, type Clock, type Main, type StatusStorage, selectArrivals } from 'busybird';
import { ExampleReader, versionOf } from './examples.ts';
import { Model } from './model.ts';
import { FEWEST_STARS } from './self-test.ts';

/** The model learns from at most this many starred statuses, those that arrived last. */
const MOST_STARS = 1000;
/**
 * After the store has been checked, the next check waits this many times as long as the check took, but at most
 * `LONGEST_PAUSE` milliseconds.
 */
const PAUSE_FACTOR = 20;
const LONGEST_PAUSE = 2000;
/** If the stars are unchanged, the model is retrained once new statuses amount to this share of its recent examples. */
const STALE_SHARE = 0.25;

export interface LearnerDeps {
  history: StatusStorage;
  main: Main;
  clock: Clock;
  timelines(): string[];
}

/** The result of training. `model` is absent while there are too few stars. */
export interface TrainingResult {
  stars: number;
  model?: Model;
}

/**
 * Keeps a model up to date with the store. The learner saves nothing and subscribes to no events, but checks the store
 * on demand. It therefore sees every star, however it was given, and every process arrives at the same model.
 */
export class Learner {
  readonly #reader: ExampleReader;
  #last: { training: TrainingResult; fingerprint: string; staleAt: number } | undefined;
  #pause = { from: 0, until: 0 };
  #pendingRefresh: Promise<TrainingResult> | undefined;

  constructor(private readonly deps: LearnerDeps) {
    this.#reader = new ExampleReader(deps.history);
  }

  /** Like `current`, but may return a cached result that is up to two seconds old. */
  async recent(): Promise<TrainingResult> {
    const now = this.deps.clock.now();
    return this.#last && now >= this.#pause.from && now < this.#pause.until ? this.#last.training : this.current();
  }

  current(): Promise<TrainingResult> {
    const { clock } = this.deps;
    const began = clock.now();
    this.#pendingRefresh ??= this.#refresh().finally(() => {
      const from = clock.now();
      this.#pause = { from, until: from + Math.min(PAUSE_FACTOR * (from - began), LONGEST_PAUSE) };
      this.#pendingRefresh = undefined;
    });
    return this.#pendingRefresh;
  }

  async #refresh(): Promise<TrainingResult> {
    const timelines = this.deps.timelines();
    const lastArrival = await this.deps.history.getLastArrival();
    const stars = await this.#findStars();
    const fingerprint = JSON.stringify([timelines, stars.map(versionOf)]);
    if (this.#last?.fingerprint === fingerprint && lastArrival < this.#last.staleAt) return this.#last.training;

    const training: TrainingResult = { stars: stars.length };
    let staleAt = Infinity;
    if (stars.length > 0) {
      const examples = await this.#reader.read(stars, timelines);
      training.stars = examples.recentStars.length + examples.otherStars.length;
      if (training.stars >= FEWEST_STARS) {
        training.model = await Model.learn(examples);
        staleAt = lastArrival + 1 + STALE_SHARE * examples.recent.length;
      }
    }
    this.#last = { training, fingerprint, staleAt };
    return training;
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
