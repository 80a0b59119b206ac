import { accessSync, constants, createReadStream, readFileSync, statSync } from 'node:fs';
import { parse } from 'node:path';
import type { Command } from 'commander';
import { addInput } from '../../config/edit.ts';
import { defaultTimeline, describeTimeline, inputFinder } from '../../config/subscriptions.ts';
import { parseOpml } from '../../feed/opml.ts';
import { type Entry, storeEntries } from '../imports/entry.ts';
import { jsonLinesIn } from '../imports/json-lines.ts';
import { statusesOfOriginal } from '../imports/original.ts';
import { readConfig, withRouter } from '../invocation.ts';
import { count, print, printError } from '../output.ts';

export default function importCommand(program: Command): void {
  const parent = program.command('import').description('bring in feeds or statuses');

  parent
    .command('opml')
    .description('add the feeds of an OPML file to the config')
    .argument('<file>')
    .option('--to <timeline>', 'where their entries go (default: home, or else the first timeline)')
    .action(async (file: string, options: { to?: string }, command: Command) => {
      const config = await readConfig(command);
      const { feeds, skipped } = parseOpml(readFileSync(readable(file)));
      for (const name of skipped) printError(`"${name}" is left out, as it has no http or https address`);
      const inputOf = inputFinder(config);
      const urls = feeds
        .filter(({ url }) => !inputOf(url))
        .map(({ url, title, tags }) =>
          title || tags.length > 0 ? { url, ...(title && { title }), ...(tags.length > 0 && { tags }) } : url,
        );
      const known = feeds.length > urls.length ? `; ${feeds.length - urls.length} already in the config` : '';
      if (urls.length === 0) return print(`added no feeds${known}`);
      const to = options.to ?? defaultTimeline(config);
      const name = await addInput(config, parse(file).name, { type: 'rss', to, urls });
      print(`added ${count(urls.length, 'feed')} as input "${name}", to ${describeTimeline(config, to)}${known}`);
    });
  parent
    .command('jsonl')
    .description('store what "export jsonl" wrote, or a JSON array of the same')
    .argument('[file]', 'default: standard input', '-')
    .option('--to <timeline>', 'put all in this timeline; a line may then be a bare status')
    .action((file: string, { to }: { to?: string }, command: Command) =>
      store(jsonLinesIn(file === '-' ? process.stdin : createReadStream(readable(file)), to), command),
    );
  parent
    .command('busybird')
    .description('store the statuses of the original BusyBird')
    .argument('<file>', 'its database, usually ~/.busybird/statuses.sqlite3')
    .action((file: string, _: object, command: Command) => store(statusesOfOriginal(readable(file)), command));
}

function store(entries: AsyncIterable<Entry>, command: Command): Promise<void> {
  return withRouter(command, ({ storage, main }) =>
    storeEntries(
      entries,
      storage,
      main.getAllTimelines().map(({ name }) => name),
    ),
  );
}

function readable(file: string): string {
  const found = statSync(file, { throwIfNoEntry: false });
  if (!found || found.isDirectory())
    throw new Error(`cannot read ${file}: ${found ? 'it is a folder' : 'there is no such file'}`);
  accessSync(file, constants.R_OK);
  return file;
}
