import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import type { OperationTypes } from '../../plugin/operation.ts';
import type { PollReport } from '../../plugin/router.ts';
import { askOrClaim } from '../../runtime/router/claim.ts';
import type { Engine } from '../../runtime/router/engine.ts';
import { openStorage } from '../../runtime/router/open-storage.ts';
import { messageOf } from '../../status/errors.ts';
import { systemClock } from '../../system/clock.ts';
import { ProgressLine } from '../../system/progress.ts';
import { interruption, loggerFor, readConfig, serverOf, withEngine } from '../invocation.ts';
import { withOperations } from '../operations.ts';
import { count, print, printError } from '../output.ts';
import { reportDeliveries } from './retry.ts';

/**
 * A large poll may leave this many statuses unindexed, for later polls or a router to index. Until then, queries scan
 * those statuses directly.
 */
const MAX_UNINDEXED = 20_000;

type PollAnswer = OperationTypes['poll']['answer'];

export default function poll(program: Command): void {
  program
    .command('poll')
    .description('poll once, whether due or not, store what is new, deliver what is due, and exit')
    .argument('[names...]', 'inputs, or feeds by address, title or id (default: all)')
    .action(async (given: string[], _: object, command: Command) => {
      const names = given.length > 0 ? given : undefined;
      if (serverOf(command) === undefined) return pollOwnStore(command, names);
      summarize((await withOperations(command, (call) => call('poll', { names }))).sources, 0, print);
    });
}

/**
 * Polls into the config's store. If a router is running on that store, the poll is handed to the router, and this
 * process does not create the config's components.
 */
async function pollOwnStore(command: Command, names: string[] | undefined): Promise<void> {
  const config = await readConfig(command);
  optimiseOnlyHotCode();
  const input = { names: names ?? config.inputs.map(({ name }) => name) };
  // If an output writes to standard output (its path is `-`), the summary goes to standard error instead.
  const printSummary = config.outputs.some(({ options }) => options.path === '-') ? printError : print;
  const log = loggerFor(command, 'error');
  let storedBefore = 0;
  for (let isDone = false; !isDone; ) {
    const storage = await openStorage(config, log, systemClock);
    const routerAnswer = (await askOrClaim(storage, config, 'poll', input)) as PollAnswer | undefined;
    if (routerAnswer) return storage.close().then(() => summarize(routerAnswer.sources, storedBefore, printSummary));
    isDone = await withEngine(config, { log, storage, hasClaim: true }, async (engine) => {
      void interruption().then(() => engine.stop());
      await releaseDue(engine);
      const { sources, count: stored } = await pollShowingProgress(engine, input);
      // A router started during the poll and took over the store's claim. The next round asks it to finish the poll.
      if (engine.claim.hasGivenWay) {
        storedBefore += stored;
        return false;
      }
      summarize(sources, storedBefore, printSummary);
      await releaseDue(engine);
      reportDeliveries((await engine.deliver([...engine.router.deliveryLoops().keys()])) ?? []);
      if (!engine.stopped.aborted) await engine.housekeeping.tidy();
      if (!engine.stopped.aborted && stored > 0) await storage.updateIndex?.({ behind: MAX_UNINDEXED });
      return true;
    });
  }
}

/**
 * Makes V8 wait longer before it optimises a function. A poll ends before most optimisation has paid off, and the
 * compiler competes for the second core with the thread that parses feeds. Only Node 20 has this flag; later versions
 * would print a complaint.
 */
function optimiseOnlyHotCode(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=600000');
}

async function releaseDue({ windows, redact }: Engine): Promise<void> {
  await windows.releaser.releaseDue().catch((error: unknown) => {
    printError(`what is held cannot go on: ${redact(messageOf(error))}`);
    process.exitCode = 1;
  });
}

function pollShowingProgress({ router }: Engine, input: { names: string[] }): Promise<PollAnswer> {
  const progress = new ProgressLine();
  const onProgress = (done: number, total: number): void =>
    progress.show(`polled ${done} of ${count(total, 'source')}`);
  return router.call('poll', input, { onProgress }).finally(() => progress.clear());
}

/** Prints each feed that failed or was skipped at its server's request. Sets the exit code to 1 if any feed failed. */
export function reportFailedPolls(reports: PollReport[]): void {
  for (const { input, url, error, held_until } of reports) {
    const feed = url ? `${input} (${url})` : input;
    if (error) printError(`${feed}: ${error}`);
    if (held_until) printError(`${feed}: not polled, as the server asked for a pause until ${held_until}`);
    if (error) process.exitCode = 1;
  }
}

function summarize(reports: PollReport[], storedBefore: number, printSummary: (line: string) => void): void {
  reportFailedPolls(reports);
  const fresh = reports.reduce((sum, report) => sum + report.count, storedBefore);
  const failed = reports.filter(({ error }) => error).length;
  printSummary(
    `${count(fresh, 'new status', 'new statuses')} from ${count(reports.length, 'source')}${failed ? `; ${failed} failed` : ''}`,
  );
}
