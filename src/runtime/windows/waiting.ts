/** Shows what waits, and lets it go early. */
import type { TraceStep } from '../../flow/trace.ts';
import type { HeldStatus } from '../../plugin/router.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { statePages } from '../../storage/state.ts';
import { entriesNamed } from '../../timeline/named.ts';
import { cutShort } from './closing.ts';
import { Draft } from './draft.ts';
import { heldStep } from './gathering.ts';
import {
  type FiledHeld,
  heldIn,
  NAMES,
  ROUTES,
  type Route,
  readRoutes,
  readStatusKey,
  type Window,
  windowKey,
} from './layout.ts';
import type { Windows } from './windows.ts';

/** A held status in one of the timelines that it is on its way to. The last of its steps is that of the rule. */
export type Waiting = HeldStatus & { steps: readonly TraceStep[] };

/** By rule, and then the longest held first. It starts past the status whose `key` is `after`. */
export async function* allWaiting(storage: StatusStorage, windows: Windows, after?: string): AsyncGenerator<Waiting> {
  for await (const held of heldIn(storage, '', after)) yield* await describe(storage, windows, held);
}

/** Those that have, or had, this id, guid or link. */
export async function waitingNamed(
  storage: StatusStorage,
  windows: Windows,
  name: string,
  count: number,
): Promise<Waiting[]> {
  const found: Waiting[] = [];
  for (const key of await entriesNamed(storage, NAMES, name, count)) {
    const held = await new Draft(storage).held(key);
    if (held) found.push(...(await describe(storage, windows, held)));
  }
  return found;
}

/** Makes the windows of the rules that `isMeant` picks due now. Resolves with how many statuses they have. */
export async function cutAllShort(storage: StatusStorage, isMeant: (route: Route) => boolean): Promise<number> {
  let count = 0;
  for (const { rule } of (await readRoutes(storage)).filter(isMeant)) {
    for await (const page of statePages(storage, { prefix: windowKey(rule, '') })) {
      const windows = page.map(({ value }) => value as Window);
      await cutShort(
        storage,
        rule,
        windows.map(({ id }) => id),
      );
      for (const window of windows) count += window.count;
    }
  }
  return count;
}

async function describe(storage: StatusStorage, windows: Windows, held: FiledHeld): Promise<Waiting[]> {
  const { key, status, heldAt } = held;
  const { rule, window: id } = readStatusKey(key);
  const route = (await storage.getState({ key: ROUTES + rule })) as Route;
  const window = (await storage.getState({ key: windowKey(rule, id) })) as Window | undefined;
  const { step, deadlineOf } = windows.wayOn(route);
  // The deadline of a rule that has left the config is 0.
  const until = (window && deadlineOf(window)) || heldAt;
  const times = { held_at: new Date(heldAt).toJSON(), until: new Date(until).toJSON() };
  const steps = [...held.steps, heldStep(step, held, until)];
  return windows
    .timelinesOf(route)
    .map((timeline) => ({ key, status, timeline, filter: step.filter, rule, ...times, steps }));
}
