import { randomUUID } from 'node:crypto';
import type { StatusStorage } from '../../storage/contract.ts';
import { statePages } from '../../storage/state.ts';
import type { Head } from './choosing.ts';
import type { DeliveryProgress, Opening } from './delivery-record.ts';
import { OutputStore } from './output-store.ts';

/** Rebuilds each output's opening, head and progress from its remaining backlog, after a rescue that lost keys. */
export async function mendDeliveries(storage: StatusStorage, now: number): Promise<void> {
  const ids = new Set<string>();
  for await (const page of statePages(storage, { prefix: 'delivery/' }))
    for (const { key } of page) ids.add(key.split('/')[1] ?? '');
  for (const id of ids) await mendOutput(new OutputStore(storage, id), now);
}

async function mendOutput(store: OutputStore, now: number): Promise<void> {
  const owed = (await store.list('owed', Infinity)).map(([number]) => number);
  const head = await store.get<Head>('head');
  const progress = await store.get<DeliveryProgress>('progress');
  const upTo = head?.upTo ?? owed.at(-1) ?? progress?.cursor ?? (await store.storage.getLastArrival());
  const cursor = owed[0] === undefined ? upTo : owed[0] - 1;
  const setAside = (await store.list('aside', Infinity)).length;
  const opening = (await store.get<Opening>('opening')) ?? { salt: randomUUID(), cursor, at: now };
  await store.storage.putState({
    entries: [
      store.entry('opening', opening),
      store.entry('head', { ...head, upTo, waiting: owed.length, setAside } satisfies Head),
      store.entry(
        'progress',
        progress ?? ({ cursor, digestAt: now, sent: [], failures: 0 } satisfies DeliveryProgress),
      ),
    ],
  });
}
