import { expect, test } from 'vitest';
import { rss, startSite } from '../../support/site.ts';
import { barriersOn, soon, startReader } from './browser.ts';

test('an edited status shows what changed, and its earlier version can be restored', async () => {
  let [day, wood] = ['Monday', 'new'];
  const entry = () => ({
    guid: 'bridge',
    title: `Bridge to close on ${day}`,
    description: `<p>The old bridge needs ${wood} planks, says the council. A ferry will run until it is mended.</p>`,
  });
  const site = await startSite(() => rss([entry()]));
  const { page, open, post, card, acked } = await startReader({
    inputs: { news: { type: 'rss', url: site.url, to: 'home' } },
  });
  await post('/inputs/news/poll.json');
  [day, wood] = ['Tuesday', '&lt;img src=x&gt;'];
  await post('/inputs/news/poll.json');

  await open();
  const edited = card('Bridge to close on Tuesday');
  await edited.getByText('edited', { exact: true }).waitFor();
  await edited.getByRole('button', { name: 'Changes' }).click();
  await soon(() => edited.locator('del').allTextContents()).toEqual(['Monday', 'new']);
  expect(await edited.locator('ins').allTextContents()).toEqual(['Tuesday', '<img src=x>']);
  expect(await barriersOn(page)).toEqual([]);

  await edited.locator('ins').first().click();
  await edited.getByRole('button', { name: 'Restore the earlier version' }).click();
  await card('Bridge to close on Monday').waitFor();
  expect(await edited.count()).toBe(1);
  expect(await acked()).toEqual([]);
});
