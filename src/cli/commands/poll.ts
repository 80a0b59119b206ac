import type { Command } from 'commander';
import type { PollReport } from '../../plugin/router.ts';
import { interruption, loggerFor, readConfig, withEngine } from '../invocation.ts';
import { count, print, printError } from '../output.ts';
import { Progress } from '../progress.ts';
import { reportDeliveries } from './retry.ts';

export default function poll(program: Command): void {
  program
    .command('poll')
    .description('poll once, whether due or not, store what is new, deliver what is due, and exit')
    .argument('[inputs...]', 'which inputs (default: all)')
    .action(async (names: string[], _: object, command: Command) => {
      const config = await readConfig(command);
      await withEngine(config, { log: loggerFor(command, 'error') }, async (engine) => {
        void interruption().then(() => engine.stop());
        const wanted = names.length > 0 ? [...new Set(names)] : config.inputs.map(({ name }) => name);
        const couriers = engine.router.couriers();
        // An output whose path is `-` has standard output to itself.
        const usesStdout = [...couriers.values()].some(({ route }) => route.config.options.path === '-');
        summarize(await showingProgress(engine.router.pollEach(wanted)), usesStdout ? printError : print);
        reportDeliveries((await engine.deliver([...couriers.keys()])) ?? []);
        await engine.housekeeping.tidy();
      });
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

function summarize(reports: PollReport[], say: (line: string) => void): void {
  reportFailedPolls(reports);
  const fresh = reports.reduce((sum, report) => sum + report.count, 0);
  const failed = reports.filter(({ error }) => error).length;
  say(
    `${count(fresh, 'new status', 'new statuses')} from ${count(reports.length, 'source')}${failed ? `; ${failed} failed` : ''}`,
  );
}
