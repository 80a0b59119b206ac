import type { Config } from '../../config/load.ts';
import { describeStep } from '../../flow/trace-text.ts';
import { messageOf } from '../../status/errors.ts';
import { isAcked, levelOf, type Status } from '../../status/status.ts';
import { undo } from '../../status/versions.ts';
import type { Logger } from '../../system/log.ts';
import { allWaiting } from '../windows/waiting.ts';
import { givenStatus, givenWait } from './given.ts';
import { keepingAlive, passTime, SteppedClock } from './passing-time.ts';
import { timedBy } from './replay-clock.ts';
import { allResults, type Result } from './results.ts';
import type { InSandbox, Sandboxed } from './sandbox.ts';

export type Test = Config['tests'][number];

type TestOutcome = Omit<Result, 'time'> & { isHeld?: boolean };

/** Says how a status's result differs from what was expected of it, if it does. */
type Check = (result: TestOutcome | undefined) => string | false;

/** Runs one of the config's tests on an empty store, and returns its differences, a line each. */
export async function runTest(config: Config, test: Test, log: Logger, inSandbox: InSandbox): Promise<string[]> {
  const timelines = config.timelines.map(({ name }) => name);
  try {
    // A status's date has whole seconds, so from such a start its age is exact.
    const clock = new SteppedClock(Math.floor(Date.now() / 1000) * 1000);
    const run = async (sandbox: Sandboxed): Promise<{ given: Status[]; results: TestOutcome[] }> => ({
      given: await play(test, sandbox, clock),
      results: [...(await allResults(sandbox.storage, timelines)), ...(await stillHeld(sandbox))],
    });
    // A draft config releases no windows, so the config is opened as the router of this store.
    const running = inSandbox({ ...timedBy(config, clock), inputs: [] }, log, undefined, run, {
      isSealed: true,
      clock,
      isRouter: true,
    });
    const { given, results } = await keepingAlive(running);
    return checksOf(test).flatMap(([name, timeline, check]) => {
      const named = given.filter(({ id, text }) => id === name || text === name);
      if (named.length === 0) return [`"${name}" is neither the id nor the text of a given status`];
      if (!timelines.includes(timeline)) return [`there is no timeline "${timeline}"`];
      return named.flatMap(({ id }) => {
        const result = results.find((one) => one.timeline === timeline && undo(one.status, one.steps).id === id);
        const difference = check(result);
        return difference
          ? [`"${name}": ${difference}`, ...(result?.steps ?? []).map((step) => `  ${describeStep(step)}`)]
          : [];
      });
    });
  } catch (error) {
    return [config.secrets.redact(messageOf(error))];
  }
}

/** Adds the statuses between two waits as one batch. Resolves with all that were given. */
async function play({ into, given }: Test, { main, windows }: Sandboxed, clock: SteppedClock): Promise<Status[]> {
  const statuses: Status[] = [];
  let added = 0;
  const addAndWait = async (milliseconds: number): Promise<void> => {
    if (added < statuses.length) await main.timeline(into).add(statuses.slice(added));
    added = statuses.length;
    await passTime(windows.releaser, clock, milliseconds);
  };
  for (const [index, written] of given.entries()) {
    const wait = givenWait(written, index);
    if (wait === undefined) statuses.push(givenStatus(written, index, clock.now(), main.feedNames));
    else await addAndWait(wait);
  }
  await addAndWait(0);
  return statuses;
}

async function stillHeld({ storage, windows }: Sandboxed): Promise<TestOutcome[]> {
  const held: TestOutcome[] = [];
  for await (const { timeline, status, steps } of allWaiting(storage, windows))
    held.push({ timeline, status, steps, kept: false, isHeld: true });
  return held;
}

function fateOf(result: TestOutcome | undefined): string {
  if (!result) return 'never came';
  if (result.isHeld) return 'is still held';
  return result.kept ? 'was kept' : 'was dropped';
}

function checksOf({ into, expect }: Test): [name: string, timeline: string, check: Check][] {
  const unlessKept = (expected: string, result: TestOutcome | undefined): string | false =>
    !result?.kept && `expected ${expected}, but it ${fateOf(result)}`;
  const each = (names: string[], timeline: string, check: Check): [string, string, Check][] =>
    names.map((name) => [name, timeline, check]);
  const checks = [
    ...each(expect.kept, into, (result) => unlessKept('kept', result)),
    ...each(
      expect.dropped,
      into,
      (result) => Boolean(result?.kept || result?.isHeld) && `expected dropped, but it ${fateOf(result)}`,
    ),
    ...each(expect.held, into, (result) => !result?.isHeld && `expected held, but it ${fateOf(result)}`),
    ...each(
      expect.acked,
      into,
      (result) => unlessKept('acked', result) || (!isAcked(result?.status ?? {}) && 'expected acked, but it is not'),
    ),
    ...Object.entries(expect.level).flatMap(([name, level]) =>
      each([name], into, (result) => {
        const actual = levelOf(result?.status ?? {});
        return (
          unlessKept(`level ${level}`, result) || (actual !== level && `expected level ${level}, but it has ${actual}`)
        );
      }),
    ),
    ...Object.entries(expect.in).flatMap(([timeline, names]) =>
      each(names, timeline, (result) => unlessKept(`in ${timeline}`, result)),
    ),
  ];
  if (checks.length === 0) throw new Error('it expects nothing');
  return checks;
}
