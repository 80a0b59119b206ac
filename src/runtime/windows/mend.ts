/**
 * After a rescue that lost keys, rebuilds the windows, indexes and routes that held statuses need in order to be
 * released.
 */
import { stringifyJson } from '../../status/json.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { statePages } from '../../storage/state.ts';
import { knownIds } from '../names/identities.ts';
import { RuleBinding } from '../names/rules.ts';
import {
  type FiledHeld,
  heldEntries,
  heldIn,
  type ReleaseRoute,
  ROUTES,
  readRoutes,
  readStatusKey,
  removalOf,
  type Window,
  windowEntries,
  windowKey,
} from './layout.ts';

/** The keys that follow from the held statuses and their windows. */
const DERIVED = ['hold/window/', 'hold/opened/', 'hold/joined/', 'hold/id/', 'hold/name/'];

/** A status goes to the timeline `fallback` if nothing tells any more where it was going. */
export async function mendWindows(storage: StatusStorage, fallback: string): Promise<void> {
  const routes = new Map((await readRoutes(storage)).map((route) => [route.rule, route]));
  const windows = new Map<string, { rule: string; window: Window }>();
  const all: FiledHeld[] = [];
  for await (const held of heldIn(storage)) {
    const { rule, window: id } = readStatusKey(held.key);
    const key = windowKey(rule, id);
    if (!routes.has(rule)) routes.set(rule, await guessRoute(storage, rule, held, fallback));
    const window = windows.get(key)?.window ?? {
      ...{ id, openedAt: held.heldAt, joinedAt: held.heldAt, lastJoin: id },
      ...((await storage.getState({ key })) as Window | undefined),
      ...{ count: 0, size: 0 },
    };
    window.count += 1;
    window.size += stringifyJson([held.status, held.steps]).length;
    window.joinedAt = Math.max(window.joinedAt, held.heldAt);
    windows.set(key, { rule, window });
    all.push(held);
  }
  for (const prefix of DERIVED)
    for await (const page of statePages(storage, { prefix })) await storage.putState({ entries: removalOf(page) });
  await storage.putState({
    entries: [
      ...Array.from(routes, ([rule, value]) => ({ key: ROUTES + rule, value })),
      ...[...windows.values()].flatMap(({ rule, window }) => windowEntries(rule, window)),
      ...all.flatMap((held) => heldEntries(routes.get(readStatusKey(held.key).rule)?.owner ?? '', held)),
    ],
  });
}

/** While the config has the rule or its owner, the config's own route is used, so the guess matters only after that. */
async function guessRoute(
  storage: StatusStorage,
  rule: string,
  held: FiledHeld,
  fallback: string,
): Promise<ReleaseRoute> {
  const owner = (await RuleBinding.read(storage)).ownerOf(rule) ?? '';
  const timeline =
    /^timeline (.*)/s.exec(owner)?.[1] ?? (await knownIds(storage, 'timeline')).get(fallback) ?? fallback;
  return { rule, name: 'hold', owner, passed: [...held.progress.passed], timelines: [timeline] };
}
