import type { Status } from 'busybird';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { startRouter } from '../../support/router.ts';

async function through(filter: object, ...statuses: Status[]) {
  const { main } = await startRouter({ timelines: { home: { filters: [filter] } } }, { clock: new TestClock() });
  await main.timeline('home').add(statuses);
  return (await main.storage.getArrivals({ count: 9 })).map(({ status }) => status);
}

test('drop and keep are each other’s opposite', async () => {
  const given = [{ text: 'a' }, { text: 'b' }];
  expect(await through({ type: 'drop', when: 'text == "a"' }, ...given)).toMatchObject([{ text: 'b' }]);
  expect(await through({ type: 'keep', when: 'text == "a"' }, ...given)).toMatchObject([{ text: 'a' }]);
});

test('ack leaves an earlier ack alone', async () => {
  const acked_at = 'Wed Jan 01 00:00:00 +0000 2020';
  expect(await through({ type: 'ack' }, {}, { busybird: { acked_at } })).toMatchObject([
    { busybird: { acked_at: 'Mon Jan 01 00:00:00 +0000 2024' } },
    { busybird: { acked_at } },
  ]);
});

test('tag adds each tag once, and no empty one', async () => {
  const filter = { type: 'tag', add: ['a', '{{ author }}', '{{ source }}'], remove: 'b' };
  expect(await through(filter, { tags: ['a', 'b'], author: 'zoe' })).toMatchObject([{ tags: ['a', 'zoe'] }]);
});

test('set renders each field from the status as it was', async () => {
  const fields = { text: '{{ content }}!', 'user.screen_name': '{{ text }}', level: '{{ level | plus: 1 }}' };
  expect(await through({ type: 'set', fields }, { text: 'old', content_html: '<b>new</b>' })).toMatchObject([
    { text: 'new!', user: { screen_name: 'old' }, busybird: { level: 1 } },
  ]);
});

test('rewrite replaces every match, and entities follow their words', async () => {
  const entities = { hashtags: [{ indices: [6, 8] }, { indices: [9, 13] }] };
  expect(
    await through({ type: 'rewrite', pattern: '^RT 🐦 | #old' }, { text: 'RT 🐦 x#a #old', entities }),
  ).toMatchObject([{ text: 'x#a', entities: { hashtags: [{ indices: [1, 3] }] } }]);
  const filter = { type: 'rewrite', field: 'link', pattern: '//(?P<who>\\w+)\\.(\\w+)', replace: '//$2.$<who>' };
  expect(await through(filter, { busybird: { status_permalink: 'http://a.b/' } })).toMatchObject([
    { busybird: { status_permalink: 'http://b.a/' } },
  ]);
});

test('twitter applies the three conversions', async () => {
  const entities = { hashtags: [{ indices: [14, 16] }, { text: 'no indices' }] };
  const [status] = await through(
    { type: 'twitter' },
    { id: '10', from_user: 'zoe', text: '&lt;&amp;lt;> #a', entities, retweeted_status: { text: '&quot;' } },
  );
  expect(status).toEqual({
    id: 'https://api.twitter.com/1.1/statuses/show/10.json',
    created_at: expect.any(String),
    user: { screen_name: 'zoe' },
    text: '<&lt;> #a',
    entities: { hashtags: [{ indices: [7, 9] }] },
    retweeted_status: { text: '"' },
    busybird: { original: { id: '10' } },
  });
});
