import type { Command } from 'commander';
import type { HeldSelection, HeldStatus, Router } from '../../plugin/router.ts';
import { withRouter } from '../invocation.ts';
import { count, print, printError, printJson, printJsonList, printTable, relativeTime, titleOf } from '../output.ts';

const PAGE = 500;

interface Options extends HeldSelection {
  release?: boolean;
  json?: boolean;
}

export default function held(program: Command): void {
  program
    .command('held')
    .description('list the statuses that wait in windows, or let them go on now')
    .option('--timeline <name>', 'only those on their way to this timeline')
    .option('--rule <name>', 'only those that this filter holds')
    .option('--release', 'close their windows now')
    .option('--json', 'print JSON')
    .action((options: Options, command: Command) =>
      withRouter(command, ({ router }) => (options.release ? release : list)(router, options)),
    );
}

async function list(router: Router, options: Options): Promise<void> {
  if (options.json) return printJsonList('held', allHeld(router, options));
  const rows: string[][] = [];
  for await (const { timeline, filter, held_at, until, status } of allHeld(router, options)) {
    const goesOn = Date.parse(until) > Date.now() ? relativeTime(until, '') : 'due';
    rows.push([timeline, filter, relativeTime(held_at, ''), goesOn, titleOf(status)]);
  }
  if (rows.length === 0) print('nothing is held');
  else printTable(['TIMELINE', 'RULE', 'HELD', 'GOES ON', 'TEXT'], rows);
}

async function release(router: Router, options: Options): Promise<void> {
  const { released, pending } = await router.releaseHeld(options);
  if (options.json) printJson({ released, pending });
  else print(released + pending === 0 ? 'nothing is held' : `released ${count(released, 'status', 'statuses')}`);
  if (pending === 0) return;
  printError(`${count(pending, 'status is', 'statuses are')} still held, and due: the router or a poll takes them on`);
  process.exitCode = 1;
}

async function* allHeld(router: Router, selection: HeldSelection): AsyncGenerator<HeldStatus> {
  let after: string | undefined;
  do {
    const page = await router.getHeld(selection, { count: PAGE, after });
    yield* page;
    after = page.at(-1)?.key;
  } while (after !== undefined);
}
