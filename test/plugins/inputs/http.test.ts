import { expect, test } from 'vitest';
import { startSite } from '../../support/site.ts';
import { startPoller } from './poller.ts';

test('maps items, keeps long ids, and stores an item whose template fails', async () => {
  const site = await startSite(
    () => '{"data":[{"id":12345678901234567891,"t":"a","l":1},{"id":2,"t":"b","l":"high"}]}',
  );
  const fields = { text: '{{ t }}', level: '{{ l }}', link: '/{{ id }}' };
  const input = await startPoller({ type: 'http', url: site.url, items: 'data', fields });
  expect(await input.poll()).toBeUndefined();
  const statuses = await input.statuses();
  expect(statuses.find(({ text }) => text === 'a')).toMatchObject({
    id: '12345678901234567891',
    busybird: { level: 1, status_permalink: `${site.url}/12345678901234567891` },
  });
  expect(statuses.find(({ text }) => text === 'b')?.busybird?.mapping_error).toMatch(/field "level"/);
});

test.each([
  ['{"error":"down","statuses":[]}', /down/],
  ['{"data":[]}', /top level has data/],
])('%s is a failure', async (body, error) => {
  const site = await startSite(() => body);
  expect(await (await startPoller({ type: 'http', url: site.url })).poll()).toMatch(error);
});

test('follows cursors up to max_pages', async () => {
  const site = await startSite(({ url = '' }) => {
    const page = Number(url.split('=')[1] ?? 0);
    return JSON.stringify({ error: null, statuses: [{ id: page, text: `${page}` }], meta: { after: page + 1 } });
  });
  const input = await startPoller({ type: 'http', url: site.url, next: 'meta.after', cursor_param: 'c', max_pages: 3 });
  await input.poll();
  expect(await input.texts()).toEqual(['0', '1', '2']);
});

test('a failed later page holds nothing up, and is read when it is back', async () => {
  let broken = true;
  const site = await startSite(({ url, headers }, response) => {
    response.setHeader('etag', '"1"').setHeader('link', '</0>; rel=prev, </2>; title="a, b"; rel="next"');
    if (headers['if-none-match']) response.statusCode = 304;
    if (url === '/2' && broken) response.statusCode = 500;
    return JSON.stringify([{ id: url, text: url }]);
  });
  const input = await startPoller({ type: 'http', url: site.url });
  await input.poll();
  expect(await input.poll()).toMatch(/page 2: HTTP 500/);
  expect(await input.texts()).toEqual(['/']);
  broken = false;
  site.requests.length = 0;
  await input.poll();
  await input.poll();
  expect(await input.texts()).toEqual(['/', '/2']);
  expect(site.requests.map(({ url }) => url)).toEqual(['/', '/2', '/']);
});
