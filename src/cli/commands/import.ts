import { readFileSync } from 'node:fs';
import { parse } from 'node:path';
import type { Command } from 'commander';
import { addInput } from '../../config/edit.ts';
import { parseOpml } from '../../feed/opml.ts';
import { messageOf } from '../../status/errors.ts';
import { readConfig } from '../invocation.ts';
import { count, print, printError } from '../output.ts';
import { defaultTimeline, describeTimeline, inputFinder } from '../subscriptions.ts';

export function importCommand(program: Command): void {
  const parent = program.command('import').description('bring in feeds or statuses');

  parent
    .command('opml')
    .description('add the feeds of an OPML file to the config')
    .argument('<file>')
    .option('--to <timeline>', 'where their entries go (default: home, or else the first timeline)')
    .action(async (file: string, options: { to?: string }, command: Command) => {
      const config = await readConfig(command);
      const { feeds, skipped } = parseOpml(readList(file));
      for (const name of skipped) printError(`"${name}" is left out, as it has no http or https address`);
      const inputOf = inputFinder(config);
      const urls = feeds
        .filter(({ url }) => !inputOf(url))
        .map(({ url, tags }) => (tags.length > 0 ? { url, tags } : url));
      const known = feeds.length > urls.length ? `; ${feeds.length - urls.length} already in the config` : '';
      if (urls.length === 0) return print(`added no feeds${known}`);
      const to = options.to ?? defaultTimeline(config);
      const name = await addInput(config, parse(file).name, { type: 'rss', to, urls });
      print(`added ${count(urls.length, 'feed')} as input "${name}", to ${describeTimeline(config, to)}${known}`);
    });
}

function readList(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new Error(`cannot read ${file}: ${isMissing ? 'there is no such file' : messageOf(error)}`);
  }
}
