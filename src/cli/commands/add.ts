import type { Command } from 'commander';
import { withConfigOperations } from '../operations.ts';
import { count, describeDestination, print } from '../output.ts';

interface AddOptions {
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
    .action(async (address: string, { to, title, tag }: AddOptions, command: Command) => {
      const wanted = { url: address, title, folders: tag, timeline: to, create_timeline: true, skip_known: true };
      const { url, input, added_to, entries, others } = await withConfigOperations(command, (call) =>
        call('add_feed', wanted),
      );
      const unused = title || tag ? '; its title and tags stay as they are' : '';
      if (!added_to) return print(`${url} is already in the config, as input "${input}"${unused}`);
      print(
        `added ${url} as input "${input}", to ${describeDestination(added_to)}; it has ${count(entries, 'entry', 'entries')}`,
      );
      for (const other of others) print(`the site also has ${other}`);
    });
}
