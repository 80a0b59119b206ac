import { expect, test } from 'vitest';
import { spawnCommand } from '../../support/command.ts';
import { startSite } from '../../support/site.ts';
import { FERRY } from '../../support/stories.ts';
import { barriersOn, inOrder, soon, startReader } from './browser.ts';

const STARRED = '/timelines/home/statuses.json?q=is:starred';
const idsOf = ({ body }) => body.statuses.map(({ id }) => id).sort();

test('the later reports of a story are read and starred under the first, in Compact too', async () => {
  const { page, add, open, card, acked, get, post } = await startReader({
    timelines: { home: { filters: [{ type: 'same-story' }] }, copies: {} },
  });
  await post('/timelines/copies/statuses.json', { ...FERRY[1], busybird: { story: 'a' } });
  await add([...inOrder(40, () => ({ busybird: { acked_at: '2026-01-01T00:00:00Z' } })), FERRY[0]]);
  await add(FERRY.slice(1));
  await open('/timelines/home/?compact=1');
  await page.getByRole('button', { name: 'also in 2 feeds' }).click();
  await soon(() => page.locator('#toolbar .total').textContent()).toBe('0 unread');
  const report = card(FERRY[0].text).locator('.status').first();
  await report.getByRole('button', { name: 'Star', exact: true }).click();
  await report.getByRole('button', { name: 'Unstar' }).waitFor();
  await soon(async () => idsOf(await get(STARRED))).toEqual(['b']);
  await report.getByRole('button', { name: 'Open' }).click();
  await report.locator('.content').getByText('officials said').waitFor();
  await page.keyboard.press('m');
  await soon(acked).not.toContain('b');
  expect(await page.locator('.status.unacked.starred').count()).toBe(2);
});

test('"Only…" leaves the keys alone, and "Undo" outlasts a second press and the next feed', async () => {
  const { page, add, post, open, card, acked } = await startReader({ timelines: { home: {}, other: {} } });
  const ages = [0, 3, 4, 9].map((days) => new Date(Date.now() - days * 86_400_000).toJSON());
  await add(inOrder(4, (index) => ({ created_at: ages[index], content_html: '<p>Body</p>' })));
  await open();
  await page.getByRole('button', { name: 'Only…' }).click();
  expect(await barriersOn(page)).toEqual([]);
  await page.getByRole('button', { name: 'Older than a week' }).click();
  await page.getByText('Marked 1 as read').waitFor();
  expect(await page.getByRole('button', { name: 'Older than a day' }).isVisible()).toBe(false);
  await page.keyboard.press('o');
  await card('s0').locator('.content').waitFor();
  await soon(acked).toEqual(['s0', 's3']);

  await page.getByRole('button', { name: 'Mark all read' }).dblclick();
  await page.getByText('Marked 2 as read').waitFor();
  await page.keyboard.press('Space');
  await page.getByText('Nothing more to mark').waitFor();
  await post('/timelines/other/statuses.json', { text: 'low', busybird: { level: -1 } });
  await page.getByRole('link', { name: /^other.* 1 unread/ }).waitFor();
  await page.keyboard.press('n');
  await page.getByRole('button', { name: 'Undo' }).waitFor();
  await page.waitForURL('**/timelines/other/');
  await card('low').waitFor();
  await page.getByRole('button', { name: 'Undo' }).click();
  await soon(acked).toEqual(['s0', 's3']);
});

test('with the router down, marks and stars outlast the page, and other changes say that they failed', async () => {
  const { page, add, post, get, open, kill, url, folder, acked } = await startReader({
    timelines: { home: {}, other: {} },
  });
  await add(inOrder(2));
  await post('/timelines/other/statuses.json', {});
  await open();
  await kill('SIGTERM');
  await page.getByRole('button', { name: 'Mark all read' }).click();
  await page.getByText('That was not done').waitFor();
  for (const key of 'smn') await page.keyboard.press(key);
  await page.getByText('That was not done').waitFor();
  await page.getByText('Read marks and stars will be sent').waitFor();
  expect(page.url()).toBe(`${url}/timelines/home/`);
  await page.goto('about:blank');
  const { output } = spawnCommand(folder, ['run', '-p', new URL(url).port]);
  await soon(() => output.stderr).toContain('listening on');
  await open();
  await soon(async () => [await acked(), idsOf(await get(STARRED))]).toEqual([['s0'], ['s0']]);
  expect(await page.locator('.acked.starred h2').allTextContents()).toEqual(['s0']);
});

test('`n` goes on in the folder by which a feed was entered', async () => {
  const site = await startSite(
    ({ url }) => `<rss><channel><title>${url?.slice(1)}</title><item><title>${url}</title></item></channel></rss>`,
  );
  const filed = { a: ['One', 'Two'], b: ['One'], c: ['Two'] };
  const urls = Object.entries(filed).map(([name, tags]) => ({ url: `${site.url}/${name}`, tags }));
  const { page, post, open } = await startReader({ inputs: { blogs: { type: 'rss', urls, to: 'home' } } });
  await post('/inputs/blogs/poll.json');
  await open();
  const visited: (string | null)[] = [];
  const note = async (step: Promise<void>) => {
    await Promise.all([page.waitForEvent('load'), step]);
    visited.push(await page.locator('h1').textContent());
  };
  await note(page.locator('[data-folder="home/Two"] .feed a').first().click());
  for (const key of 'nnnn') await note(page.keyboard.press(key));
  expect(visited).toEqual(['a', 'c', 'a', 'b', 'a']);
});

test('keys act on a status in view, and "Load more" gets past what was just read', async () => {
  const { page, add, post, open, card } = await startReader();
  await add(inOrder(301, (index) => (index === 300 ? { busybird: { acked_at: '2026-01-01T00:00:00Z' } } : {})));
  await open();
  await page.keyboard.press('j');
  await card('s20').evaluate((element) => scrollBy(0, element.getBoundingClientRect().top - 70));
  await page.keyboard.press('s');
  expect(await page.locator('.starred h2').allTextContents()).toEqual(['s20']);

  const loadMore = () => page.getByRole('button', { name: 'Load more' }).dispatchEvent('click');
  for (const count of [100, 150, 200, 250]) {
    await loadMore();
    await soon(() => page.locator('.status').count()).toBe(count);
  }
  await post('/ui/ack', { timeline: 'home', ids: inOrder(250).map(({ id }) => id) });
  await loadMore();
  await card('s299').waitFor();
  await loadMore();
  await card('s300').waitFor();
});

test('Starred marks only what it still has, and says when read matches are hidden', async () => {
  const { page, add, post, open, acked } = await startReader();
  await add(inOrder(2));
  await post('/ui/star', { timeline: 'home', ids: ['s0', 's1'] });
  await open('/ui/starred?unread=1');
  const hint = page.getByText('Read matches are hidden');
  expect(await hint.count()).toBe(0);
  await page.getByRole('button', { name: 'Unstar' }).last().click();
  await page.getByRole('button', { name: 'Mark all read' }).click();
  await page.getByText('Marked 1 as read').waitFor();
  expect([await acked(), await page.locator('.acked h2').allTextContents()]).toEqual([['s0'], ['s0']]);
  await open('/ui/search?q=absent');
  await page.getByText('Nothing matches').waitFor();
  for (const path of ['/ui/starred', '/ui/search?q=s0']) {
    await open(path);
    await hint.waitFor();
  }
  await hint.getByRole('link').click();
  await page.locator('.status.acked').waitFor();
});
