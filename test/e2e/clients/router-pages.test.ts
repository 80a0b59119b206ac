import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startCommand } from '../../support/command.ts';
import { rss, startSite } from '../../support/site.ts';
import { barriersOn, inOrder, soon, startReader } from './browser.ts';

test('the Router page names feeds and mistakes, and tells how a poll or a retry went', async () => {
  let isUp = false;
  const site = await startSite(async ({ url }, response) => {
    if (url === '/feed') return response.writeHead(429, { 'retry-after': '7000' }) && '';
    return response.writeHead(isUp ? 200 : 503) && '';
  });
  const { page, open, add, post, get, folder } = await startReader({
    inputs: { blog: { type: 'rss', url: `${site.url}/feed`, title: 'A <b>blog', to: 'home' } },
    outputs: {
      api: { type: 'web-api' },
      reader: { type: 'web-ui' },
      hook: { type: 'webhook', url: site.url, retry: { initial: '1h' } },
    },
  });
  const press = async (name, outcome) => {
    await page.getByRole('button', { name }).click();
    await page.locator('#notice').getByText(outcome).waitFor();
  };
  await post('/inputs/blog/poll.json');
  await add({ text: 'news' });
  await soon(async () => (await get('/outputs.json')).body.outputs[0].state).toBe('failing');
  await open('/ui/router');
  expect(await page.locator('#config').count()).toBe(0);
  expect((await page.locator('#inputs .state').boundingBox())?.height).toBeLessThan(24);
  expect(await page.locator('#inputs .state').evaluate((word) => getComputedStyle(word).borderRadius)).toBe('0px');
  await press('Poll now', 'its server asked for a pause, which ends in 2 hours');
  await press('Retry', /It failed again: .*503/);
  isUp = true;
  await press('Retry', 'Nothing is left to send');
  expect(await page.locator('#outputs .state').textContent()).toBe('ok');

  const file = join(folder, 'busybird.yaml');
  const good = readFileSync(file, 'utf8');
  const shown = () => page.reload().then(() => page.locator('#config').allTextContents());
  writeFileSync(file, good.replace('webhook', 'webhok'));
  await soon(shown).toEqual([expect.stringMatching(/last good one stays.*busybird\.yaml:\d+.*webhok/s)]);
  expect(await barriersOn(page)).toEqual([]);
  writeFileSync(file, good);
  await soon(shown).toEqual([]);
  await page.locator('#inputs').getByRole('link', { name: 'A <b>blog' }).click();
  await page.getByRole('heading', { level: 1, name: 'A <b>blog' }).waitFor();
});

test('a new feed goes to home and can be moved, and an edit leaves several timelines alone', async () => {
  const site = await startSite(({ url }) => rss([`news of ${url}`]));
  const { page, open, get } = await startReader({
    timelines: { alerts: {}, home: {} },
    inputs: { both: { type: 'rss', url: `${site.url}/both`, title: 'Both', to: ['alerts', 'home'] } },
    outputs: { api: { type: 'web-api' }, reader: { type: 'web-ui', edit_feeds: true } },
  });
  const feeds = async () => (await get('/feeds.json')).body.feeds;
  const routes = async () => (await feeds()).map(({ title, timelines }) => `${title}: ${timelines}`);
  const save = () => Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'Save' }).click()]);
  await open('/ui/feeds');
  await page.getByText('Add a feed').click();
  await page.getByLabel('Address').fill(`${site.url}/new`);
  await page.getByRole('button', { name: 'Add', exact: true }).click();
  await page.waitForURL(/timelines\/home/);

  const [both, added] = await feeds();
  await open(`/ui/feeds/${added.id}`);
  await page.getByLabel('Timeline').selectOption('alerts');
  await save();
  await open(`/ui/feeds/${both.id}`);
  await page.getByLabel('Title').fill('Twice');
  await save();
  expect(await routes()).toEqual(['Twice: alerts,home', 'Test feed: alerts']);
});

test('signing out ends that sign-in alone, for every copy of its cookie and across a restart', async () => {
  const { page, open, url, kill, folder } = await startReader({ server: { token: 'hunter2' } });
  const signIn = async () => {
    await open('/ui/sign-in');
    await page.getByLabel('Token').fill('hunter2');
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.getByRole('button', { name: 'Sign out' }).waitFor();
    return (await page.context().cookies())[0].value;
  };
  const cookies = [await signIn(), await signIn()];
  const write = (address) =>
    Promise.all(
      cookies.map(async (value) => {
        const headers = { cookie: `busybird_${new URL(address).port}=${value}` };
        return (await fetch(`${address}/timelines/home/statuses.json`, { method: 'POST', headers, body: '{}' })).status;
      }),
    );
  expect(await write(url)).toEqual([200, 200]);
  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByLabel('Token').waitFor();
  expect(await write(url)).toEqual([200, 401]);
  await kill('SIGKILL');
  expect(await write((await startCommand(folder)).url)).toEqual([200, 401]);
});

test('Starred and saved views have live counts, and a drop is found by its link', async () => {
  const { page, open, add, post } = await startReader({
    settings: { views: { Early: 's0 OR s1' } },
    timelines: { home: { filters: [{ type: 'drop', when: 'text.contains("advert")' }] } },
  });
  const counts = () => page.locator('.side [data-address]').allTextContents();
  const advert = (name) => ({ text: `advert ${name}`, busybird: { status_permalink: `https://example.org/${name}` } });
  await add([...inOrder(3), advert('one'), advert('two')]);
  await open('/ui/drops');
  expect(await counts()).toEqual(['0 in all', '2 unread']);
  await post('/ui/ack', { timeline: 'home', ids: ['s0'] });
  await post('/ui/star', { timeline: 'home', ids: ['s0'] });
  await soon(counts).toEqual(['1 in all', '1 unread']);

  await page.getByLabel('Search the drops').fill('https://example.org/two');
  await page.keyboard.press('Enter');
  await soon(() => page.locator('#dropped h3').allTextContents()).toEqual(['advert two']);
});

test('on a dark phone, the title, a tall diagram and a wide table can be read', async () => {
  const diagram =
    '<svg xmlns="http://www.w3.org/2000/svg" width="600" height="2880"><path d="M0 0L600 400" stroke="#000" stroke-width="9"/></svg>';
  const site = await startSite((_, response) => response.setHeader('content-type', 'image/svg+xml') && diagram);
  const title = 'Notes from the harbour';
  const { page, open, post } = await startReader({ timelines: { [title]: {} } }, { width: 360, height: 700 });
  const row = `<tr>${'<td>measurement</td>'.repeat(12)}</tr>`;
  const content_html = `<p>Words</p><table><tr>${'<th>Head</th>'.repeat(12)}</tr>${row}</table><img src="${site.url}/a">`;
  await post(`/timelines/${title}/statuses.json`, { text: 'Tides', content_html });
  await page.emulateMedia({ colorScheme: 'dark' });
  await open(`/timelines/${title}/`);
  await page.getByRole('button', { name: 'Open' }).click();
  const overflows = (selector) => page.locator(selector).evaluate((box) => box.scrollWidth > box.clientWidth);
  const image = page.locator('.content img');
  await soon(async () => (await image.boundingBox())?.width).toBeGreaterThan(280);
  expect(await Promise.all(['h1', '.content', '.content table'].map(overflows))).toEqual([false, false, true]);
  expect(await image.evaluate((box) => getComputedStyle(box).backgroundColor)).toBe('rgb(255, 255, 255)');
});
