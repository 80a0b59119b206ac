import { randomUUID } from 'node:crypto';
import { formatDate } from '../../status/date.ts';
import { messageOf } from '../../status/errors.ts';
import type { StoredStatus } from '../../status/status.ts';
import type { Arrival } from '../../storage/contract.ts';
import { walkArrivals } from '../../storage/walk.ts';
import type { Main } from '../../timeline/main.ts';
import { bestArrivalsFirst } from '../deliveries/best.ts';
import { type Choice, choiceOf, refusalOf } from '../deliveries/choice.ts';
import { defineOperation } from './operation.ts';
import { BOOLEAN, INTEGER, objectOf } from './schemas.ts';

const DIGEST_SIZE = 20;

export const send = defineOperation({
  summary: 'Try an output with a sample status, or a digest output with recent ones',
  routes: [{ method: 'POST', path: '/outputs/{name}/send.json' }],
  writes: 'router',
  input: {
    type: 'object',
    properties: {
      name: { type: 'string', description: 'Its name in the config.' },
      text: { type: 'string', description: 'What the sample says.' },
    },
    required: ['name'],
  },
  answer: objectOf({ count: INTEGER, is_sample: BOOLEAN }),
  async run({ name, text }, { router, main, clock }) {
    const deliveryLoop = router.deliveryLoop(name);
    const { keys } = deliveryLoop.output.config;
    const latest = keys.digest !== undefined && !text ? await latestChosen(main, choiceOf(keys)) : [];
    const recent = keys.limit ? bestArrivalsFirst(latest).slice(0, keys.limit) : latest;
    const sending =
      recent.length > 0
        ? deliveryLoop.sendOnce(
            recent.map(({ status }) => status),
            recent.map(({ timeline }) => timeline),
            keys.limit && latest.length - recent.length,
          )
        : deliveryLoop.sendOnce([sample(text || `A sample from busybird, sent through ${name}`, clock.now())]);
    await sending.catch((cause: unknown) => {
      throw Object.assign(new Error(messageOf(cause), { cause }), { statusCode: 502 });
    });
    return { count: recent.length || 1, is_sample: recent.length === 0 };
  },
});

/**
 * Finds the latest statuses that the output would choose. Their origin is ignored, as a new set-up has only backfill.
 */
async function latestChosen({ storage, feedNames }: Main, choice: Choice): Promise<Arrival[]> {
  const chosen: Arrival[] = [];
  for await (const arrival of walkArrivals(storage, { timelines: choice.from, newestFirst: true })) {
    if (!refusalOf(choice, { ...arrival, origin: 'live' }, feedNames) && chosen.unshift(arrival) === DIGEST_SIZE) break;
  }
  return chosen;
}

function sample(text: string, time: number): StoredStatus {
  return {
    id: `busybird://sample/${randomUUID()}`,
    created_at: formatDate(time),
    text,
    user: { screen_name: 'busybird' },
    content_html: '<p>If you can read this, the output works.</p>',
    busybird: { level: 0, source: 'busybird', status_permalink: 'https://example.org/' },
  };
}
