import { type Status, variablesOf } from 'busybird';
import { plainText } from './keys.ts';

/** What is stored about the first status that had a given key. */
export interface Original {
  id?: string;
  source?: string;
  time: number;
  /** If the key is a link: the title that each feed has given to that link, by feed. */
  titles?: Record<string, string>;
  /** True once a feed has used the link for a second title. From then on, a duplicate must have the same title too. */
  isShared?: boolean;
}

/** A status that may be a duplicate, with the values by which it is compared. */
export interface Candidate {
  status: Status;
  key: string;
  /** Set if the key is a link, and the status comes from a feed. */
  feed: string | undefined;
  /** The key together with the title. */
  narrowKey: string;
  title: string;
  isLink: boolean;
  /** True if a single feed uses this link for several titles in this batch, as changelogs and podcasts do. */
  isShared?: boolean;
}

/** The candidates of one batch. It detects links that a feed uses for several titles within the batch. */
export class BatchCandidates {
  readonly #all = new Map<Status, Candidate>();
  readonly #titles = new Map<string, string>();
  readonly #shared = new Set<string>();

  constructor(private readonly isLink: boolean) {}

  /** Records the status as a candidate, and returns `key` unchanged. */
  add(status: Status, key: string): string {
    const { isLink } = this;
    const title = isLink ? plainText(variablesOf(status).text).slice(0, 300) : '';
    const feed = isLink ? status.busybird?.feed : undefined;
    this.#all.set(status, { status, key, feed, title, isLink, narrowKey: `${key}\n${title}` });
    if (feed === undefined) return key;
    if ((this.#titles.get(`${feed} ${key}`) ?? title) !== title) this.#shared.add(key);
    this.#titles.set(`${feed} ${key}`, title);
    return key;
  }

  of(status: Status): Candidate | undefined {
    const candidate = this.#all.get(status);
    return candidate && Object.assign(candidate, { isShared: this.#shared.has(candidate.key) });
  }
}

/** Whether the status's feed is known to have used the original's link for something else. */
export function isReused({ status, feed, title }: Candidate, { id, source, titles }: Original): boolean {
  if (feed === undefined) return false;
  if (titles) return (titles[feed] ?? title) !== title;
  // If the original has no `titles`, its feed can only be recognised by the input's name and the prefix of its id.
  const startOf = (text = ''): string | undefined => /^feed:\w+:/.exec(text)?.[0];
  return source === status.busybird?.source && startOf(id) === startOf(status.id);
}
