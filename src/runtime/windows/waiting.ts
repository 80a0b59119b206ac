/** Lists held statuses, and releases them early. */
import type { TraceStep } from '../../flow/trace.ts';
import type { HeldSelection, HeldStatus } from '../../plugin/router.ts';
import { BadInputError } from '../../status/errors.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { statePages } from '../../storage/state.ts';
import { unknown } from '../../text/unknown.ts';
import { entriesNamed } from '../../timeline/named.ts';
import { cutShort } from './closing.ts';
import { StateDraft } from './draft.ts';
import { heldStep } from './gathering.ts';
import {
  type FiledHeld,
  heldIn,
  NAMES,
  type ReleaseRoute,
  ROUTES,
  readRoutes,
  readStatusKey,
  type Window,
  windowKey,
} from './layout.ts';
import type { Windows } from './windows.ts';

/** A held status in one of the timelines that it is on its way to. The last of its steps is that of the rule. */
export type WaitingStatus = HeldStatus & { steps: readonly TraceStep[] };

/** The ids of the rules that have held statuses and fit the selection. A rule that nobody knows is an error. */
export async function rulesMeant(
  storage: StatusStorage,
  windows: Windows,
  { timeline, rule }: HeldSelection,
): Promise<string[]> {
  const stored = await readRoutes(storage);
  const nameOf = (route: ReleaseRoute): string => windows.wayOn(route).step.filter;
  const isNamed = (route: ReleaseRoute): boolean => [undefined, nameOf(route), route.rule].includes(rule);
  const known = [...stored, ...windows.routes];
  if (rule !== undefined && !known.some(isNamed))
    throw new BadInputError(unknown('holding rule', rule, [...new Set(known.map(nameOf))]));
  return stored
    .filter((route) => isNamed(route) && (timeline === undefined || windows.timelinesOf(route).includes(timeline)))
    .map((route) => route.rule);
}

/** What these rules hold, or else all rules, in the order of the keys. It starts past the status whose `key` is `after`. */
export async function* allWaiting(
  storage: StatusStorage,
  windows: Windows,
  rules?: string[],
  after = '',
): AsyncGenerator<WaitingStatus> {
  for (const prefix of rules?.map((rule) => `${rule}/`).sort() ?? ['']) {
    const isWithin = after.startsWith(prefix);
    if (!isWithin && prefix < after) continue;
    for await (const held of heldIn(storage, prefix, isWithin && after ? after : undefined))
      yield* await describe(storage, windows, held);
  }
}

/** Finds the held statuses that have, or had, this id, guid or link. */
export async function waitingNamed(
  storage: StatusStorage,
  windows: Windows,
  name: string,
  count: number,
): Promise<WaitingStatus[]> {
  const found: WaitingStatus[] = [];
  for (const key of await entriesNamed(storage, NAMES, name, count)) {
    const held = await new StateDraft(storage).held(key);
    if (held) found.push(...(await describe(storage, windows, held)));
  }
  return found;
}

/** Closes the windows of these rules now. Resolves with how many statuses have left them, and how many have not. */
export async function releaseEarly(
  storage: StatusStorage,
  windows: Windows,
  rules: string[],
): Promise<{ released: number; pending: number }> {
  // List all windows before closing any, so that a status which is released into a later window waits there.
  const pages: { rule: string; ids: string[] }[] = [];
  const sizes = new Map<string, number>();
  for (const rule of rules) {
    for await (const page of statePages(storage, { prefix: windowKey(rule, '') })) {
      pages.push({ rule, ids: page.map(({ value }) => (value as Window).id) });
      for (const { key, value } of page) sizes.set(key, (value as Window).count);
    }
  }
  const left = (): number => [...sizes.values()].reduce((sum, size) => sum + size, 0);
  const total = left();
  for (const { rule, ids } of pages) await cutShort(storage, rule, ids);
  // Under a draft config this releases nothing, and the windows stay due.
  await windows.releaser.releaseDue();
  for (const key of sizes.keys()) if ((await storage.getState({ key })) === undefined) sizes.delete(key);
  return { released: total - left(), pending: left() };
}

async function describe(storage: StatusStorage, windows: Windows, held: FiledHeld): Promise<WaitingStatus[]> {
  const { key, status, heldAt } = held;
  const { rule, window: id } = readStatusKey(key);
  const route = (await storage.getState({ key: ROUTES + rule })) as ReleaseRoute;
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
