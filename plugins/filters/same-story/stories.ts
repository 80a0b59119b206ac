import { Comparison } from './comparison.ts';
import type { StoryReport } from './report.ts';
import { type IndexedReport, WordIndex, type WordVector } from './word-index.ts';

/** A large story is judged by its first reports, as it would otherwise drift from one event to the next. */
const MOST_JUDGED = 6;
/**
 * Subtracted from the score for a story's second report, and again for its third. A larger story has more words that
 * can match by chance.
 */
const SIZE_PENALTY = 0.02;
/**
 * This share of the second-best story's score is added to the threshold. A report that resembles several stories is
 * probably a new story on the same topic.
 */
const TOPIC_PENALTY = 0.2;

/** How well a report fits a story. */
interface Fit {
  story: string;
  score: number;
  closest: StoryReport;
}

/** Sorts reports into stories. */
export class Stories {
  readonly #index = new WordIndex();
  readonly #entries = new Map<string, IndexedReport>();
  readonly #members = new Map<string, IndexedReport[]>();

  constructor(
    private readonly within: number,
    private readonly threshold: number,
  ) {}

  /** The number of reports. */
  get size(): number {
    return this.#entries.size;
  }

  /** The report that was added before all others. */
  get oldest(): StoryReport | undefined {
    return this.#entries.values().next().value?.report;
  }

  get(name: string): StoryReport | undefined {
    return this.#entries.get(name)?.report;
  }

  /** Adds a report whose story is known. */
  add(report: StoryReport): void {
    this.#enrol(this.#index.add(report));
  }

  /** Adds a new report to the story that it fits best. If it fits no story, it starts its own. */
  place(report: StoryReport): StoryReport {
    const entry = this.#index.add(report);
    entry.report = { ...report, story: this.#storyOf(entry) ?? report.story };
    this.#enrol(entry);
    return entry.report;
  }

  remove(name: string): void {
    const entry = this.#entries.get(name);
    if (!entry) return;
    this.#entries.delete(name);
    this.#index.remove(entry);
    const { story } = entry.report;
    const others = this.#members.get(story)?.filter((member) => member !== entry) ?? [];
    if (others.length > 0) this.#members.set(story, others);
    else this.#members.delete(story);
  }

  #enrol(entry: IndexedReport): void {
    const { name, story } = entry.report;
    this.#entries.set(name, entry);
    if (!this.#members.get(story)?.push(entry)) this.#members.set(story, [entry]);
  }

  #storyOf(entry: IndexedReport): string | undefined {
    const { report } = entry;
    const vector = this.#index.vectorOf(entry);
    const isNear = (other?: StoryReport): boolean => Math.abs((other?.time ?? Infinity) - report.time) <= this.within;
    const neighbours = this.#index.neighbours(
      vector,
      (other) => other.feed !== report.feed && isNear(other) && isNear(this.#members.get(other.story)?.[0]?.report),
    );
    const fits = [...new Set(neighbours.map(({ story }) => story))]
      .map((story) => this.#fitOf(story, report, vector))
      .sort((a, b) => b.score - a.score);
    const least = this.threshold + TOPIC_PENALTY * Math.max(fits[1]?.score ?? 0, 0);
    return fits.find(({ score, closest }) => score >= least && new Comparison(report, closest).mayBeOneStory)?.story;
  }

  #fitOf(story: string, { feed }: StoryReport, vector: WordVector): Fit {
    const members = this.#members.get(story) ?? [];
    const judged = members.filter(({ report }) => report.feed !== feed).slice(0, MOST_JUDGED);
    const scores = judged.map((member) => this.#index.likeness(vector, member));
    const mean = scores.reduce((sum, score) => sum + score, 0) / scores.length;
    // The lowest score counts as well as the mean. Otherwise a report that mentions two events would merge their
    // stories.
    const score = (mean + Math.min(...scores)) / 2 - SIZE_PENALTY * Math.min(members.length - 1, 2);
    return { story, score, closest: (judged[scores.indexOf(Math.max(...scores))] as IndexedReport).report };
  }
}
