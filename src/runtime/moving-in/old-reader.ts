/** What another reader has, in a form that does not depend on which reader it is. */
import type { Enclosure } from '../../feed/entry.ts';

/** A filter as the config has it. */
export type ImportedRule = { type: string; name?: string } & Record<string, unknown>;

/** Something that could not be brought, and why. */
export interface LeftBehind {
  what: string;
  reason: string;
}

/** Records something that was left behind for the current feed. */
export type Leave = (what: string, reason: string) => void;

export interface OldFeed {
  url: string;
  title: string;
  folders: string[];
  /** Its input's `type`. Without one it cannot be followed here, and only its entries come over. */
  type: 'rss' | 'scrape' | undefined;
  /** The keys that only a whole input can have. A feed with any of them gets an input of its own. */
  own: { filters?: ImportedRule[] } & Record<string, unknown>;
  isDisabled?: boolean;
  userAgent?: string;
  /** Cookies and other headers whose values must not stand in the config. */
  secretHeaders?: Record<string, string>;
  login?: { username: string; password: string };
  /** Set if the old reader's rules have changed the titles or the content of its entries. */
  rewrites?: { title?: boolean; content?: boolean };
}

export interface OldEntry {
  feed: OldFeed;
  /** The SHA-256 of its guid, in hexadecimal. */
  hash: string;
  title: string;
  link: string | undefined;
  author: string;
  html: string;
  enclosures: Enclosure[];
  tags: string[];
  /** The tags that the user has given it. */
  labels: string[];
  /** In milliseconds since 1970. */
  publishedAt: number;
  fetchedAt: number;
  isRead: boolean;
  isStarred: boolean;
}

export interface OldReader {
  /** What the input of its plain feeds is named after. */
  name: string;
  feeds: OldFeed[];
  /** The filters of that input. */
  filters: ImportedRule[];
  /** The filters that all inputs share, by the name of their chain. */
  chains: Record<string, ImportedRule[]>;
  /** It grows while the entries are read. */
  leftBehind: LeftBehind[];
  entries(): AsyncIterable<OldEntry>;
}

/** Thrown for a rule or a selector that has no equal here. The message is the reason. */
export class Untranslatable extends Error {}

/** Gives what `translate` makes, or else lists `what` as left behind. */
export function attempt<T>(what: string, leave: Leave, translate: () => T): T | undefined {
  try {
    return translate();
  } catch (error) {
    if (!(error instanceof Untranslatable)) throw error;
    leave(what, error.message);
    return undefined;
  }
}

export function leaveFor(owner: string, leftBehind: LeftBehind[]): Leave {
  return (what, reason) => leftBehind.push({ what: `${owner}: ${what}`, reason });
}

export function linesOf(text: string | undefined): string[] {
  return (text ?? '').split('\n').flatMap((line) => line.trim() || []);
}
