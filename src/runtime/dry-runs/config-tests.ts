import type { Config } from '../../config/load.ts';
import { describeStep } from '../../flow/trace-text.ts';
import { messageOf } from '../../status/errors.ts';
import { isAcked, levelOf, type Status } from '../../status/status.ts';
import { undo } from '../../status/versions.ts';
import type { Logger } from '../../system/log.ts';
import { givenStatus } from './given.ts';
import { allResults, type Result } from './results.ts';
import { inSandbox } from './sandbox.ts';

export type Test = Config['tests'][number];

/** Says how a status's result differs from what was expected of it, if it does. */
type Check = (result: Result | undefined) => string | false;

/** Runs one of the config's tests on an empty store, and returns its differences, a line each. */
export async function runTest(config: Config, test: Test, log: Logger): Promise<string[]> {
  const timelines = config.timelines.map(({ name }) => name);
  try {
    const given: Status[] = [];
    const results = await inSandbox({ ...config, inputs: [] }, log, undefined, async ({ services }) => {
      given.push(
        ...test.given.map((one, index) => givenStatus(one, index, services.clock.now(), services.main.feedNames)),
      );
      await services.main.timeline(test.into).add(given);
      return allResults(services.storage, timelines);
    });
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

function checksOf({ into, expect }: Test): [name: string, timeline: string, check: Check][] {
  const unlessKept = (expected: string, result: Result | undefined): string | false =>
    !result?.kept && `expected ${expected}, but it ${result ? 'was dropped' : 'never came'}`;
  const each = (names: string[], timeline: string, check: Check): [string, string, Check][] =>
    names.map((name) => [name, timeline, check]);
  const checks = [
    ...each(expect.kept, into, (result) => unlessKept('kept', result)),
    ...each(expect.dropped, into, (result) => Boolean(result?.kept) && 'expected dropped, but it was kept'),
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
