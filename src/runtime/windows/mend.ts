import { stringifyJson } from '../../status/json.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { statePages } from '../../storage/state.ts';
import { heldIn, readStatusKey, type Window, windowEntries, windowKey } from './layout.ts';

/** After a rescue that lost keys, gives each held status a window again, and each window its place in the indexes. */
export async function mendWindows(storage: StatusStorage): Promise<void> {
  const lost = new Map<string, { rule: string; window: Window }>();
  for await (const { key, heldAt, status } of heldIn(storage)) {
    const { rule, window: id } = readStatusKey(key);
    if (await storage.getState({ key: windowKey(rule, id) })) continue;
    const fresh: Window = { id, openedAt: heldAt, joinedAt: heldAt, lastJoin: id, count: 0, size: 0 };
    const window = lost.get(windowKey(rule, id))?.window ?? fresh;
    const grown = { joinedAt: heldAt, count: window.count + 1, size: window.size + stringifyJson(status).length };
    lost.set(windowKey(rule, id), { rule, window: { ...window, ...grown } });
  }
  await storage.putState({ entries: [...lost.values()].flatMap(({ rule, window }) => windowEntries(rule, window)) });
  for await (const page of statePages(storage, { prefix: 'hold/window/' })) {
    const entries = page.flatMap(({ key, value }) => windowEntries(key.split('/')[2] ?? '', value as Window));
    await storage.putState({ entries });
  }
}
