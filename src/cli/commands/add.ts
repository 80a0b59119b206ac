import type { Command } from 'commander';
import { addInput } from '../../config/edit.ts';
import { feedCandidates } from '../../feed/discover.ts';
import { feedAddress } from '../../feed/opml.ts';
import { type Feed, parseFeed } from '../../feed/parse.ts';
import type { HttpClient } from '../../http/client.ts';
import { HttpError, type HttpResponse } from '../../http/response.ts';
import { createContext } from '../../runtime/services.ts';
import { inSandbox } from '../../runtime/trials/sandbox.ts';
import { messageOf } from '../../status/errors.ts';
import { loggerFor, readConfig } from '../invocation.ts';
import { count, print } from '../output.ts';
import { defaultTimeline, describeTimeline, inputFinder } from '../subscriptions.ts';

interface Found {
  url: string;
  /** Where `url` redirects to. */
  target: string;
  feed: Feed;
  /** The other feeds that the page declares. */
  others: string[];
}

export default function add(program: Command): void {
  program
    .command('add')
    .description('find a site’s feed, and add it to the config')
    .argument('<url>', 'of the site or of its feed')
    .option('--to <timeline>', 'where its entries go (default: home, or else the first timeline)')
    .action(async (address: string, options: { to?: string }, command: Command) => {
      const config = await readConfig(command);
      const { redact } = config.secrets;
      const { url, target, feed, others } = await inSandbox(
        { ...config, inputs: [] },
        loggerFor(command, 'warn'),
        undefined,
        ({ services }) => {
          const { signal } = new AbortController();
          return find(address, createContext(services, { name: 'add', label: 'add', space: 'add', signal }).http);
        },
      );

      const inputOf = inputFinder(config);
      const present = inputOf(url) ?? inputOf(target);
      if (present) return print(`${redact(url)} is already in the config, as input "${present}"`);
      const to = options.to ?? defaultTimeline(config);
      const name = await addInput(config, feed.title ?? new URL(url).hostname, { type: 'rss', url, to });
      print(
        `added ${redact(url)} as input "${name}", to ${describeTimeline(config, to)}; it has ${count(feed.statuses.length, 'entry', 'entries')}`,
      );
      for (const other of others) print(`the site also has ${redact(other)}`);
    });
}

/** An address without a scheme is tried with https, and with http if nothing answers there. */
async function open(address: string, http: HttpClient): Promise<{ url: string; page: HttpResponse }> {
  const url = feedAddress(address);
  if (!url) throw new Error(`"${address}" is not the address of a site`);
  try {
    return { url, page: await http.get(url) };
  } catch (error) {
    const failure = new Error(`cannot fetch ${url}: ${messageOf(error)}`);
    if (/^\s*(?:https?|feed):/i.test(address) || error instanceof HttpError || /cert/i.test(failure.message))
      throw failure;
    return open(url.replace('https:', 'http:'), http);
  }
}

async function find(address: string, http: HttpClient): Promise<Found> {
  const { url, page } = await open(address, http);
  try {
    return { url, ...feedIn(page), others: [] };
  } catch (error) {
    const { declared, guesses } = feedCandidates(page.text(), page.url);
    for (const candidate of new Set([...declared.slice(0, 10), ...guesses])) {
      const found = await http
        .get(candidate, { referrer: page.url })
        .then(feedIn)
        .catch(() => undefined);
      if (found) return { url: candidate, ...found, others: declared.filter((other) => other !== candidate) };
    }
    throw new Error(
      `found no feed at ${url} (${messageOf(error)}), in its links or in the usual places; the scrape input can read a page`,
    );
  }
}

function feedIn({ body, url, headers }: HttpResponse): Pick<Found, 'target' | 'feed'> {
  return { target: url, feed: parseFeed(body, { url, contentType: headers['content-type'] }) };
}
