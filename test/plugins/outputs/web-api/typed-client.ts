/** A user's program. typed-client.test.ts compiles it beside the types that it generates from /openapi.json. */
import createClient from 'openapi-fetch';
import type { components, paths } from './schema.js';

type Status = components['schemas']['Status'];

export async function drive(baseUrl: string) {
  const client = createClient<paths>({ baseUrl });
  const path = { timeline: 'home' };
  const posted = await client.POST('/timelines/{timeline}/statuses.json', {
    params: { path },
    body: [{ id: 'a', text: 'kernel news' }, { id: 'b', text: 'Sponsored' }, { text: 'more' }],
  });
  const acked = await client.POST('/timelines/{timeline}/ack.json', { params: { path }, body: { ids: ['a'] } });
  const page = await client.GET('/timelines/{timeline}/statuses.json', {
    params: { path, query: { ack_state: 'acked' } },
  });
  const statuses: Status[] = page.data?.statuses ?? [];
  const found = await client.GET('/search.json', { params: { query: { q: 'kernel', timeline: ['home'] } } });
  const why = await client.GET('/why.json', { params: { query: { q: 'b' } } });
  const restored = await client.POST('/timelines/{timeline}/restore.json', { params: { path }, body: { rule: 'ads' } });
  const refused = await client.GET('/timelines/{timeline}/statuses.json', {
    // @ts-expect-error The document lists the states.
    params: { path, query: { ack_state: 'new' } },
  });
  return {
    counts: [posted, acked, restored].map(({ data }): number | undefined => data?.count),
    acked: statuses.map(({ id }): string => id),
    found: found.data?.results.map(({ status }) => status.text),
    outcome: why.data?.results[0]?.outcome,
    error: refused.error?.error,
  };
}
