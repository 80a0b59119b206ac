import type { Command } from 'commander';
import type { Call } from '../plugin/operation.ts';
import type { Arrival } from '../storage/contract.ts';
import { followArrivals } from '../storage/follow.ts';
import { serverOf, untilInterrupted, withRouter } from './invocation.ts';

export type Arrived = Pick<Arrival, 'timeline' | 'status'>;

/** Yields each status whose arrival number is greater than `after`, until the command is interrupted. */
type Follow = (selection: { after: number; timeline?: string; q?: string }) => AsyncIterable<Arrived>;

/**
 * Like `withOperations`, but also passes `work` a function that follows new statuses. With `--server` they come from
 * the remote router's `streams` output, and otherwise from the local store.
 */
export async function withArrivals(
  command: Command,
  work: (call: Call, follow: Follow) => Promise<void>,
): Promise<void> {
  const server = serverOf(command);
  if (server === undefined) {
    return withRouter(command, ({ router, storage, main }) => {
      const signal = untilInterrupted();
      return work(router.call, async function* ({ after, timeline: wanted, q }) {
        for await (const { timeline, status } of followArrivals(storage, { after, signal })) {
          if ((wanted ?? timeline) !== timeline) continue;
          // The query is parsed again for each status, so that a relative time such as `after:1h` stays current.
          if (q === undefined || main.parseQuery(q).matches(status, timeline)) yield { timeline, status };
        }
      });
    });
  }
  const [{ remoteCall }, { followStream }] = await Promise.all([import('./remote.ts'), import('./remote-streams.ts')]);
  return work(remoteCall(server), (selection) => {
    const given = Object.entries(selection).filter(([, value]) => value !== undefined);
    const query = new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)]));
    return followStream(server, 'statuses', query, untilInterrupted());
  });
}
