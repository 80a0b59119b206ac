import { accessSync, constants, createReadStream, readFileSync, statSync } from 'node:fs';
import { parse } from 'node:path';
import type { Command } from 'commander';
import { decodeText } from '../../text/decode.ts';
import { type ImportRecord, storeEntries } from '../imports/entry.ts';
import { jsonLinesIn } from '../imports/json-lines.ts';
import { statusesOfOriginal } from '../imports/original.ts';
import { importFreshRss, importMiniflux } from '../imports/reader.ts';
import { withRouter } from '../invocation.ts';
import { withConfigOperations } from '../operations.ts';
import { count, describeDestination, print, printError } from '../output.ts';

export default function importCommand(program: Command): void {
  const parent = program.command('import').description('bring in feeds or statuses');

  parent
    .command('opml')
    .description('add the feeds of an OPML file to the config')
    .argument('<file>')
    .option('--to <timeline>', 'where their entries go (default: home, or else the first timeline)')
    .action((file: string, { to }: { to?: string }, command: Command) =>
      withConfigOperations(command, async (call) => {
        const document = decodeText(readFileSync(readable(file)));
        const wanted = { document, name: parse(file).name, timeline: to, create_timeline: true };
        const answer = await call('import_opml', wanted);
        const { count: added, known, skipped, input, added_to, scraped = [], left_behind = [] } = answer;
        for (const name of skipped) printError(`"${name}" is left out, as it has no http or https address`);
        for (const { what, reason } of left_behind) printError(`not brought: ${what}: ${reason}`);
        const rest = known > 0 ? `; ${known} already in the config` : '';
        if (!added_to) return print(`added no feeds${rest}`);
        const names = [input ?? [], scraped].flat().map((name) => `"${name}"`);
        const inputs = `${names.length > 1 ? 'inputs' : 'input'} ${names.join(', ')}`;
        print(`added ${count(added, 'feed')} as ${inputs}, to ${describeDestination(added_to)}${rest}`);
      }),
    );
  const fromReader = (name: string, title: string): Command =>
    parent
      .command(name)
      .description(`bring the feeds, entries, marks, rules and logins of ${title}`)
      .option('--to <timeline>', 'where the entries go (default: home, or else the first timeline)')
      .option('--dry-run', 'show what the config would gain, and change nothing');
  fromReader('miniflux', 'a Miniflux account')
    .argument('<url>', 'its address; MINIFLUX_KEY holds an API key')
    .action((url: string, _: object, command: Command) => importMiniflux(url, command));
  fromReader('freshrss', 'a FreshRSS export')
    .argument('<file>', 'the ZIP file')
    .action((file: string, _: object, command: Command) => importFreshRss(readable(file), command));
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

function store(entries: AsyncIterable<ImportRecord>, command: Command): Promise<void> {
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
