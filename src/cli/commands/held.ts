import type { Command } from 'commander';
import type { Call } from '../../plugin/operation.ts';
import type { HeldSelection, HeldStatus } from '../../plugin/router.ts';
import { withOperations } from '../operations.ts';
import { count, print, printError, printJson, printJsonList, printTable, relativeTime, titleOf } from '../output.ts';

const PAGE = 500;

interface HeldOptions extends HeldSelection {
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
    .action((options: HeldOptions, command: Command) =>
      withOperations(command, (call) => (options.release ? release : list)(call, options)),
    );
}

async function list(call: Call, options: HeldOptions): Promise<void> {
  if (options.json) return printJsonList('held', allHeld(call, options));
  const rows: string[][] = [];
  for await (const { timeline, filter, held_at, until, status } of allHeld(call, options)) {
    const goesOn = Date.parse(until) > Date.now() ? relativeTime(until, '') : 'due';
    rows.push([timeline, filter, relativeTime(held_at, ''), goesOn, titleOf(status)]);
  }
  if (rows.length === 0) print('nothing is held');
  else printTable(['TIMELINE', 'RULE', 'HELD', 'GOES ON', 'TEXT'], rows);
}

async function release(call: Call, { timeline, rule, json }: HeldOptions): Promise<void> {
  const { released, pending } = await call('release', { timeline, rule });
  if (json) printJson({ released, pending });
  else print(released + pending === 0 ? 'nothing is held' : `released ${count(released, 'status', 'statuses')}`);
  if (pending === 0) return;
  printError(`${count(pending, 'status is', 'statuses are')} still held, and due: the router or a poll takes them on`);
  process.exitCode = 1;
}

async function* allHeld(call: Call, { timeline, rule }: HeldSelection): AsyncGenerator<HeldStatus> {
  let cursor: string | undefined;
  do {
    const page = await call('held', { timeline, rule, count: PAGE, cursor });
    yield* page.held;
    cursor = page.cursor ?? undefined;
  } while (cursor !== undefined);
}
