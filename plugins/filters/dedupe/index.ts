import { type Batch, defineFilter, formatDate, levelOf, mapBatch, type Status, withBusybird } from 'busybird';
import { keyMaker } from './keys.ts';

/** The first status that had a key. */
interface Original {
  id?: string;
  source?: string;
  time: number;
}

const ACTIONS = {
  drop: (): Status[] => [],
  ack: (status: Status, { time }: Batch): Status[] => [
    withBusybird(status, { acked_at: status.busybird?.acked_at || formatDate(time) }),
  ],
  lower: (status: Status): Status[] => [withBusybird(status, { level: levelOf(status) - 1 })],
};

export default defineFilter({
  name: 'dedupe',
  description: 'Catches a status that an earlier one has already brought, across feeds and restarts.',
  details: `Links are compared without scheme, \`www.\`, fragment, trailing slash and tracking parameters, and texts without
letter case, spacing and punctuation. A status with no link or text is no duplicate, nor is one that comes again with
the same id. To catch duplicates across inputs, put it in the timeline that they share.`,
  example: `type: dedupe
by: link
within: 7d`,
  options: {
    type: 'object',
    properties: {
      by: { type: 'string', format: 'template', default: 'link', description: '`link`, `text` or a template.' },
      within: { type: 'string', format: 'interval', default: '30d', description: 'How long the first one counts.' },
      action: { enum: ['drop', 'ack', 'lower'], default: 'drop', description: '`lower` takes 1 off its level.' },
    },
  },
  create({ by, within, action }, { state }) {
    const keyOf = keyMaker(by);
    /** The keys of batches that are not yet stored. An original counts only once it is, or both could be lost. */
    const pending = new Map<string, Promise<unknown>>();

    return mapBatch(async (statuses, batch) => {
      const keys = statuses.map(keyOf);
      while (keys.some((key) => pending.has(key))) await Promise.all(keys.map((key) => pending.get(key)));
      batch.signal.throwIfAborted();

      const firsts = new Map<string, Original>();
      const settled = new Promise((resolve) => {
        batch.onSettled(async (stored) => {
          const saving = stored ? Array.from(firsts, ([key, first]) => state.set(key, first, { ttl: within })) : [];
          await Promise.all(saving).finally(() => {
            for (const key of keys) pending.delete(key);
            resolve(undefined);
          });
        });
      });
      for (const key of keys) if (key) pending.set(key, settled);

      const remembered = await Promise.all(keys.map((key) => (key ? state.get<Original>(key) : undefined)));
      return statuses.flatMap((status, index): Status[] => {
        const key = keys[index];
        const known = remembered[index];
        const original = key
          ? (firsts.get(key) ?? (known && batch.time - known.time < within ? known : undefined))
          : undefined;
        if (key && !original) firsts.set(key, { id: status.id, source: status.busybird?.source, time: batch.time });
        if (!original || (status.id != null && original.id === status.id)) return [status];
        batch.note(
          status,
          `a duplicate of ${original.id ?? 'an earlier status'}${original.source ? ` from ${original.source}` : ''}`,
        );
        return ACTIONS[action](status, batch);
      });
    });
  },
});
