import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startApi } from './api.ts';

const PAGE = '/timelines/home/statuses.html?count=1000';

async function render(statuses: object, settings: Record<string, unknown> = {}) {
  const api = await startApi();
  api.main.setConfig(settings);
  await api.post('/timelines/home/statuses.json', statuses);
  const { status, text } = await api.get(PAGE);
  expect(status, text).toBe(200);
  return { html: text.replaceAll(' target="_blank" rel="noopener noreferrer"', ''), logs: api.logs };
}

test('a timeline’s time settings win over the application’s', async () => {
  const api = await startApi([], {
    settings: { time_zone: 'UTC', time_format: '%A %R', time_locale: 'de_DE' },
    timelines: { home: { settings: { time_zone: '+0900' } } },
  });
  await api.main.timeline('home').add({ created_at: '2020-03-02T10:00:00Z' });
  expect((await api.get(PAGE)).text).toContain('>Montag 19:00<');
});

test('a bare URL ends before the punctuation of its sentence', async () => {
  const { html } = await render({ text: '(http://a.example/?x&y), http://b.example/A_(b). http://c.example/を' });
  expect(html.match(/(?<=href=")[^"]+/g)).toEqual([
    'http://a.example/?x&amp;y',
    'http://b.example/A_(b)',
    'http://c.example/',
  ]);
});

test('mentions, hashtags and numeric ids link to Twitter', async () => {
  const { html } = await render({
    id: 7,
    user: { screen_name: 'wren' },
    text: '@tit #鳥',
    entities: { user_mentions: [{ indices: [0, 4], screen_name: 'tit' }], hashtags: [{ indices: [5, 7], text: '鳥' }] },
  });
  expect(html).toContain('href="https://twitter.com/wren/status/7"');
  expect(html).toContain('<a href="https://twitter.com/tit">@tit</a>');
  expect(html).toContain('<a href="https://twitter.com/search?q=%23%E9%B3%A5&amp;src=hash">#鳥</a>');
});

test('each photo is shown once', async () => {
  const { html } = await render({
    entities: { media: [{ media_url: '/a.png' }] },
    extended_entities: {
      media: [{ media_url: '/a.png' }, { media_url: '/b.png', type: 'photo' }, { media_url: '/c', type: 'video' }],
    },
  });
  expect(html.match(/(?<=src=")[^"]+/g)).toEqual(['/a.png', '/b.png']);
  expect(html).toContain('bb-status-extension-toggler');
});

test('a retweet shows the inner status under the outer id and level', async () => {
  const { html } = await render({
    id: 'outer',
    text: 'RT cut',
    user: { screen_name: 'wren' },
    busybird: { level: 3 },
    retweeted_status: { id: 'inner', text: 'whole', user: { screen_name: 'tit' } },
  });
  expect(html).toMatch(/level="3".*>outer<.*username">tit<.*>whole<.*retweeted-by-username">wren</s);
  expect(html).not.toMatch(/inner|RT cut/);
});

test('builders replace links, texts and images, and one that throws is logged', async () => {
  const { html, logs } = await render(
    { id: 's', text: 'ab', entities: { bugs: [{ indices: [0, 1], number: 4 }], urls: [{ indices: [1, 2] }] } },
    {
      status_permalink_builder: ({ id }: { id: string }) => `/s/${id}`,
      attached_image_urls_builder: () => ['/own.png', 'data:,'],
      bugs_entity_url_builder: (_: string, { number }: { number: number }) => `/bugs/${number}`,
      bugs_entity_text_builder: (text: string, _: unknown, { id }: { id: string }) => `<${text}${id}>`,
      urls_entity_url_builder: () => {
        throw new Error('oops');
      },
    },
  );
  expect(html).toContain('<a href="/bugs/4">&lt;as&gt;</a>b');
  expect(html.match(/(?<=(?:src|href)=")[^"]+/g)).toEqual(['/s/s', '/bugs/4', '/own.png']);
  expect(logs.join()).toContain('error: urls_entity_url_builder of timeline "home" failed: oops');
});

test('no shape of field breaks the page, and text stays text', async () => {
  const odd = fc.constantFrom('<x>', '/"><x>', 'http://a/"><x>', 'javascript:0', '\ud800', 0, null, [], {
    toString: 1,
  });
  const some = (fields: Record<string, fc.Arbitrary<unknown>>) => fc.oneof(odd, fc.record(fields));
  const fields = { url: odd, display_url: odd, media_url: odd, type: odd, text: odd, screen_name: odd };
  const list = fc.array(some({ indices: fc.constant([0, 1]), ...fields }), { maxLength: 2 });
  const entities = some({ urls: list, media: list, hashtags: list, user_mentions: list });
  const shown = {
    text: odd,
    user: some({ screen_name: odd, profile_image_url: odd }),
    entities,
    extended_entities: entities,
    busybird: fc.record({ status_permalink: odd, user_permalink: odd }),
  };
  const status = fc.record({ ...shown, retweeted_status: some({ ...shown, created_at: odd }) });
  const { html, logs } = await render(fc.sample(status, { seed: 1, numRuns: 500 }));
  expect(html.match(/<li /g)).toHaveLength(500);
  expect(html).not.toMatch(/<x|(?:href|src)="(?!http:|https:|\/)/);
  expect(logs.filter((line) => line.startsWith('error'))).toEqual([]);
});
