import type { Command } from 'commander';
import { subscriptionsOf } from '../../config/subscriptions.ts';
import type { Subscription } from '../../feed/opml.ts';
import { readConfig } from '../invocation.ts';
import { withOperations } from '../operations.ts';
import { flush, printError, printJson } from '../output.ts';

interface Outline {
  text: string;
  type?: string;
  xmlUrl?: string;
  outlines?: Outline[];
}

export default function exportCommand(program: Command): void {
  const parent = program.command('export').description('write feeds or statuses to standard output');

  parent
    .command('opml')
    .description('the feeds of the config, with their tags as folders')
    .action(async (_: object, command: Command) => {
      const config = await readConfig(command);
      const feeds = subscriptionsOf(config).flatMap((feed) => {
        const { redact } = config.secrets;
        const url = redact(feed.url);
        const isFile = url.startsWith('file:');
        if (isFile || url !== feed.url)
          printError(`${url}: ${isFile ? 'a file is left out' : 'its secret is left out'}`);
        return isFile ? [] : { url, title: redact(feed.title ?? ''), tags: feed.tags.map(redact) };
      });
      if (feeds.length === 0) throw new Error('the config has no feeds to export');
      const { generateOpml } = await import('feedsmith');
      process.stdout.write(generateOpml({ head: { title: 'busybird' }, body: { outlines: outlinesOf(feeds) } }));
    });
  parent
    .command('jsonl')
    .description('the statuses, one to a line, in their order of arrival')
    .argument('[timelines...]', 'default: all that the store holds')
    .option('-q, --query <query>', 'only the statuses that match')
    .action((names: string[], options: { query?: string }, command: Command) =>
      withOperations(command, async (call) => {
        for (let cursor: string | null | undefined; cursor !== null; await flush()) {
          const page = await call('arrivals', { timeline: names, q: options.query, cursor });
          for (const arrival of page.arrivals) printJson(arrival);
          cursor = page.cursor;
        }
      }),
    );
}

/** A feed with several tags is in a folder within a folder. */
function outlinesOf(feeds: Subscription[]): Outline[] {
  const top: Outline[] = [];
  for (const { url, title, tags } of feeds) {
    let level = top;
    for (const text of new Set(tags)) {
      const known = level.find((outline) => outline.outlines && outline.text === text)?.outlines;
      const inner = known ?? [];
      if (!known) level.push({ text, outlines: inner });
      level = inner;
    }
    level.push({ text: title || url, type: 'rss', xmlUrl: url });
  }
  return top;
}
