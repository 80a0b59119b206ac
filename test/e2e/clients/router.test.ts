import { expect, test } from 'vitest';
import { spawnCommand } from '../../support/command.ts';
import { startSite } from '../../support/site.ts';
import { inOrder, soon, startReader } from './browser.ts';

test('the front page counts by level, live', async () => {
  const { page, add, open } = await startReader();
  await open('/');
  await add([{ busybird: { level: 2 } }, {}, {}]);
  await soon(() => page.locator('.counts > *').allTextContents()).toEqual(['Lv. 2: 1', 'Lv. 0: 2', '3 unread']);
  expect(await page.title()).toBe('(3) Timelines · busybird');
});

test('it says when the router is away, and a mark made meanwhile is not lost', async () => {
  const { page, add, open, kill, url, folder, acked } = await startReader();
  await open();
  await page.getByText('Nothing has arrived yet').waitFor();
  await add(inOrder(2));
  await open();
  await kill('SIGTERM');
  await page.getByText('The router does not answer').waitFor();
  await page.keyboard.press('m');
  spawnCommand(folder, ['run', '-p', new URL(url).port]);
  await page.getByText('The router does not answer').waitFor({ state: 'hidden' });
  await soon(acked).toEqual(['s0']);
});

test('the router’s page shows health and drops, and restores one', async () => {
  const site = await startSite((_, response) => response.writeHead(500) && '');
  const { page, add, open, post, card } = await startReader({
    timelines: { home: { filters: [{ name: 'no ads', type: 'drop', when: 'text == "advert"' }] } },
    inputs: { blog: { type: 'rss', url: site.url, to: 'home' } },
  });
  await post('/inputs/blog/poll.json');
  await add({ text: 'advert' });
  await open('/ui/router');
  expect(await page.locator('#inputs li').textContent()).toMatch(/failing[\s\S]*input blog[\s\S]*HTTP 500/);
  expect(await page.locator('#dropped li').textContent()).toMatch(/advert[\s\S]*"no ads"/);
  await page.getByRole('button', { name: 'Restore' }).click();
  await page.getByText('No filter has dropped anything').waitFor();
  await open();
  expect(await card('advert').count()).toBe(1);
});

test.each([
  ['writing', true],
  ['reading', false],
])('under a base path, it asks once for the %s token', async (token, mayMark) => {
  const server = { token: 'writing', read_token: 'reading', base_path: '/feeds' };
  const { page, open, post } = await startReader({ server });
  await open();
  for (const typed of ['wrong', token]) {
    await page.getByLabel('Token').fill(typed);
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.getByText(typed === token ? 'Nothing has arrived yet' : 'That is not the token').waitFor();
  }
  expect(await page.context().cookies()).toMatchObject([{ httpOnly: true, sameSite: 'Lax', path: '/feeds/' }]);
  await open();
  await post('/timelines/home/statuses.json', {}, { authorization: 'Bearer writing' });
  await page.getByRole('button', { name: 'Show 1 new status' }).click();
  await page.locator('.status').waitFor();
  await page.waitForLoadState();
  expect(await page.getByRole('button', { name: 'Mark read' }).isVisible()).toBe(mayMark);
  await page.keyboard.press('m');
  await soon(() => page.title()).toBe(`${mayMark ? '' : '(1) '}home · busybird`);
});
