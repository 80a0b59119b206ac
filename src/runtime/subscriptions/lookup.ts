import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { feedAddress } from '../../feed/opml.ts';
import { BadInputError } from '../../status/errors.ts';
import { digest } from '../../system/digest.ts';
import { collapseSpace } from '../../text/space.ts';
import { unknown } from '../../text/unknown.ts';
import type { ConfiguredFeed } from '../feeds/binding.ts';
import type { Feeds } from '../feeds/feeds.ts';
import { addressOf, loginOf } from '../inputs/configured.ts';
import type { LiveInput } from '../inputs/input.ts';

export interface NamedFeed {
  id: string;
  title: string;
  configured: ConfiguredFeed;
}

/** The feeds of these inputs. */
export function feedsOf(feeds: Feeds, inputs: Iterable<LiveInput>): NamedFeed[] {
  return [...inputs].flatMap((input) =>
    input.feeds.flatMap((configured) => {
      const feed = feeds.find(configured);
      return feed ? { id: feed.id, title: feed.title, configured } : [];
    }),
  );
}

/**
 * The one feed that a user means by an id, an address, a title or the name of its input. A file's path counts from
 * `folder`. `what` words the error if there is none.
 */
export function feedNamed(name: string, all: NamedFeed[], folder: string, what = 'feed'): NamedFeed {
  // An address with a user name means only the feeds of that user. Errors leave the login out.
  const login = URL.parse(name)?.username ? loginOf(name) : undefined;
  const own = all.filter(({ configured }) => login === undefined || configured.login === login);
  const shown = name.replace(/(?<=:\/\/)[^/?#]*@/, '');
  for (const fits of readingsOf(name, folder)) {
    const [first, ...others] = own.filter(fits);
    if (first && others.length === 0) return first;
    if (!first) continue;
    const candidates = [first, ...others].map(describeFeed).join('; ');
    throw new BadInputError(`"${shown}" fits ${others.length + 1} feeds, so name one by its id: ${candidates}`);
  }
  if (login !== undefined) throw new BadInputError(`no feed has the address "${shown}" with that user name`);
  const known = all.flatMap(({ title, configured }) => [configured.inputName, title]);
  throw new BadInputError(unknown(what, shown, [...new Set(known)]));
}

/** Such as `3f2a9c01b7de "Blog" (https://example.org/feed, input "blog")`. */
function describeFeed({ id, title, configured: { url, inputName } }: NamedFeed): string {
  return `${id} "${title}" (${url ? `${url}, ` : ''}input "${inputName}")`;
}

/** The ways to take a name, the strictest first. Part of a title is not among them, as a slip could remove a feed. */
function readingsOf(name: string, folder: string): ((feed: NamedFeed) => boolean)[] {
  const url = feedAddress(name) ?? (URL.canParse(name) ? name : pathToFileURL(resolve(folder, name)).href);
  // The address that is shown lacks its secrets, so one that is given in full is known by its digest.
  const address = digest(addressOf({ url }));
  const bare = (text: string): string => addressOf({ url: text }).replace(/\/?(?:#.*)?$/, '');
  const plain = (text: string): string => collapseSpace(text).normalize().toLowerCase();
  return [
    ({ id }) => id === name,
    ({ title, configured }) => title === name || configured.address === address || configured.url === name,
    ({ title, configured }) =>
      plain(title) === plain(name) || (configured.url !== null && bare(configured.url) === bare(url)),
    ({ configured }) => configured.inputName === name,
  ];
}
