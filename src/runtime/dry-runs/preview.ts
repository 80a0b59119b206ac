import type { PollReport, RuleOverview } from '../../plugin/router.ts';
import { allResults, type Result } from './results.ts';
import type { DryRunDeps, Sandboxed } from './sandbox.ts';

export interface Preview {
  /** With the figures of this run alone. */
  rules: RuleOverview[];
  polls: PollReport[];
  /** By timeline, in the config's order. */
  results: Result[];
}

/** Fetches all that these inputs or feeds list, or else all inputs, and filters it in a sandbox. */
export function preview(
  { names = [] }: { names?: string[] },
  { config, log, clock, storage, inSandbox }: DryRunDeps,
): Promise<Preview> {
  const wanted = names.length > 0 ? names : config.inputs.map(({ name }) => name);
  const timelines = config.timelines.map(({ name }) => name);
  const run = async ({ router, storage: sandbox }: Sandboxed): Promise<Preview> => {
    const polls = await Promise.all(router.pollEach(wanted));
    return { rules: await router.getRules(), polls, results: await allResults(sandbox, timelines) };
  };
  return inSandbox(config, log, storage, run, { clock, windows: 'tell', isPreview: true });
}
