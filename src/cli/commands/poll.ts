import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import type { PollReport } from '../../plugin/router.ts';
import { type Engine, openStorage } from '../../runtime/router/engine.ts';
import { pollElsewhereOrClaim } from '../../runtime/router/poll-requests.ts';
import { messageOf } from '../../status/errors.ts';
import { systemClock } from '../../system/clock.ts';
import { digest } from '../../system/digest.ts';
import { Progress } from '../../system/progress.ts';
import { interruption, loggerFor, readConfig, withEngine } from '../invocation.ts';
import { count, print, printError } from '../output.ts';
import { reportDeliveries } from './retry.ts';

/** A large poll leaves this many statuses for later polls or a router to index. Queries read them meanwhile. */
const LEFT_TO_INDEX = 20_000;

export default function poll(program: Command): void {
  program
    .command('poll')
    .description('poll once, whether due or not, store what is new, deliver what is due, and exit')
    .argument('[names...]', 'inputs, or feeds by address, title or id (default: all)')
    .action(async (names: string[], _: object, command: Command) => {
      const config = await readConfig(command);
      optimiseOnlyHotCode();
      const inputs = names.length > 0 ? names : config.inputs.map(({ name }) => name);
      const request = { inputs, config: digest(config.source.text) };
      // An output whose path is `-` has standard output to itself.
      const say = config.outputs.some(({ options }) => options.path === '-') ? printError : print;
      const log = loggerFor(command, 'error');
      let storedBefore = 0;
      for (let isDone = false; !isDone; ) {
        const storage = await openStorage(config, log, systemClock);
        const elsewhere = await pollElsewhereOrClaim(storage, request);
        if (elsewhere) return storage.close().then(() => summarize(elsewhere, storedBefore, say));
        isDone = await withEngine(config, { log, storage }, async (engine) => {
          let isAsked = false;
          engine.giveWayToRouter(() => (isAsked = true));
          engine.answerPolls((other) => other.config === request.config);
          void interruption().then(() => engine.stop());
          await releaseDue(engine);
          const reports = await showingProgress(engine.router.pollEach(request.inputs));
          // A router has started meanwhile, and is asked to do the rest.
          if (isAsked) {
            storedBefore += countOf(reports);
            return false;
          }
          summarize(reports, storedBefore, say);
          await releaseDue(engine);
          reportDeliveries((await engine.deliver([...engine.router.deliveryLoops().keys()])) ?? []);
          if (!engine.stopped.aborted) await engine.housekeeping.tidy();
          if (!engine.stopped.aborted && countOf(reports) > 0) await storage.updateIndex?.({ behind: LEFT_TO_INDEX });
          return true;
        });
      }
    });
}

/**
 * A poll is over before most optimised code has repaid its compiling, which takes the second core from the thread that
 * reads feeds. The flag is that of Node 20, and later versions would complain of it.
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

async function showingProgress(polls: Promise<PollReport>[]): Promise<PollReport[]> {
  const progress = new Progress();
  let done = 0;
  const show = (): void => progress.show(`polled ${done} of ${count(polls.length, 'source')}`);
  const tick = (): void => {
    done += 1;
    show();
  };
  show();
  return Promise.all(polls.map((pending) => pending.finally(tick))).finally(() => progress.clear());
}

/** Names each source that gave nothing. If one failed, so does the command. */
export function reportFailedPolls(reports: PollReport[]): void {
  for (const { input, url, error, held_until } of reports) {
    const source = url ? `${input} (${url})` : input;
    if (error) printError(`${source}: ${error}`);
    if (held_until) printError(`${source}: not polled, as the server asked for a pause until ${held_until}`);
    if (error) process.exitCode = 1;
  }
}

function summarize(reports: PollReport[], storedBefore: number, say: (line: string) => void): void {
  reportFailedPolls(reports);
  const fresh = storedBefore + countOf(reports);
  const failed = reports.filter(({ error }) => error).length;
  say(
    `${count(fresh, 'new status', 'new statuses')} from ${count(reports.length, 'source')}${failed ? `; ${failed} failed` : ''}`,
  );
}

function countOf(reports: PollReport[]): number {
  return reports.reduce((sum, report) => sum + report.count, 0);
}
