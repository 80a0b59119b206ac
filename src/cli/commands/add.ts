import type { Command } from 'commander';
import { defaultTimeline, describeTimeline, inputFinder } from '../../config/subscriptions.ts';
import { inSandbox } from '../../runtime/router/engine.ts';
import { findFeed } from '../../runtime/subscriptions/discovery.ts';
import { addFeedInput } from '../../runtime/subscriptions/editing.ts';
import { loggerFor, readConfig } from '../invocation.ts';
import { count, print } from '../output.ts';

interface Options {
  to?: string;
  title?: string;
  tag?: string[];
}

export default function add(program: Command): void {
  program
    .command('add')
    .description('find a site’s feed, and add it to the config')
    .argument('<url>', 'of the site or of its feed')
    .option('--to <timeline>', 'where its entries go (default: home, or else the first timeline)')
    .option('--title <title>', 'in place of the feed’s own')
    .option(
      '--tag <tag>',
      'a tag for its entries, which is its folder too; may be repeated',
      (tag, tags: string[] = []) => [...tags, tag],
    )
    .action(async (address: string, options: Options, command: Command) => {
      const config = await readConfig(command);
      const { redact } = config.secrets;
      const found = await inSandbox({ ...config, inputs: [] }, loggerFor(command, 'warn'), undefined, ({ contexts }) =>
        findFeed(contexts, address),
      );

      const { url, target, feed, others } = found;
      const inputOf = inputFinder(config);
      const present = inputOf(url) ?? inputOf(target);
      const unused = options.title || options.tag ? '; its title and tags stay as they are' : '';
      if (present) return print(`${redact(url)} is already in the config, as input "${present}"${unused}`);
      const to = options.to ?? defaultTimeline(config);
      const name = await addFeedInput(config, found, to, { title: options.title, folders: options.tag });
      print(
        `added ${redact(url)} as input "${name}", to ${describeTimeline(config, to)}; it has ${count(feed.statuses.length, 'entry', 'entries')}`,
      );
      for (const other of others) print(`the site also has ${redact(other)}`);
    });
}
