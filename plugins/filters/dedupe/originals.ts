import { type Status, variablesOf } from 'busybird';
import { plainText } from './keys.ts';

/** The first status that had a key. */
export interface Original {
  id?: string;
  source?: string;
  time: number;
  /** For a link: the title that each feed has given it. */
  titles?: Record<string, string>;
  /** Set once a feed has given the link a second title, after which the link alone tells nothing. */
  isShared?: boolean;
}

/** One status, as it is compared. */
export interface Candidate {
  status: Status;
  key: string;
  /** Set if the key is a link, and the status comes from a feed. */
  feed: string | undefined;
  /** The key together with the title. */
  narrowKey: string;
  title: string;
  isLink: boolean;
  /** Whether one feed gives its link to several titles in this batch, as changelogs and podcasts do. */
  isShared?: boolean;
}

/** The statuses of one batch. */
export class BatchCandidates {
  readonly #all = new Map<Status, Candidate>();
  readonly #titles = new Map<string, string>();
  readonly #shared = new Set<string>();

  constructor(private readonly isLink: boolean) {}

  /** Returns the key. */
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
  // An original without titles has only its input and its id to tell its feed by.
  const startOf = (text = ''): string | undefined => /^feed:\w+:/.exec(text)?.[0];
  return source === status.busybird?.source && startOf(id) === startOf(status.id);
}
