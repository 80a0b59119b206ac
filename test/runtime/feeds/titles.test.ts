import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { groupByFeed, variablesOf } from 'busybird';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { inSandbox } from '../../../src/runtime/router/engine.ts';
import { until } from '../../support/command.ts';
import { write } from '../../support/folder.ts';
import { recordingLog, startRouter } from '../../support/router.ts';
import { rss } from '../../support/site.ts';

const config = (title: string) => ({
  inputs: { blog: { type: 'rss', url: 'feed.xml', title, tags: [`${title} folder`], to: 'home' } },
  timelines: {
    home: {
      filters: [
        { type: 'keep', when: `feed == "${title}"` },
        { type: 'set', fields: { label: '{{ feed }}' }, when: `feed == "${title}"` },
      ],
    },
  },
  outputs: { log: { type: 'file', path: 'out.txt', template: '{{ feed }}', when: `feed == "${title}"` } },
});

async function start(title: string, folder?: string) {
  const router = await startRouter(config(title), { files: { 'feed.xml': rss(['old']) }, folder });
  await until(async () => (await router.statuses()).length === 1);
  return router;
}

test('two routers with one feed each use their own title', async () => {
  const routers = { Left: await start('Left'), Right: await start('Right') };
  for (const [title, { folder, runtime, main }] of Object.entries(routers)) {
    write(folder, { 'feed.xml': rss(['new', 'old']) });
    await runtime.router.poll('blog');
    await until(async () => (await runtime.router.why('new'))[0]?.deliveries[0]?.state === 'sent');
    const [{ feed, status }] = await runtime.router.why('new');
    expect([feed, status.label]).toEqual([title, title]);
    expect(readFileSync(join(folder, 'out.txt'), 'utf8')).toBe(`${title}\n`);
    const query = `feed:${title} folder:"${title} folder"`;
    expect((await main.search({ query })).results).toHaveLength(2);
    expect(await main.timeline('home').getStatuses({ query })).toHaveLength(2);
    expect(groupByFeed([{ ...status, user: {} }], main)[0].title).toBe(title);
    expect(variablesOf(status).feed).toBe(title);
  }
});

test('a call that names no router gets the present title, whatever a dry run or a stopped router has', async () => {
  const first = await start('Draft');
  await first.stop();
  const { folder, main, statuses } = await start('Live', first.folder);
  const stored = await statuses();
  const titles = () => [...stored.map(variablesOf), ...groupByFeed(stored)].map(({ feed, title }) => feed ?? title);
  expect(titles()).toEqual(['Live', 'Live']);

  write(folder, { 'draft.yaml': config('Draft') });
  const { log } = recordingLog();
  await inSandbox(await loadConfig(join(folder, 'draft.yaml'), { log }), log, main.storage, async (sandbox) => {
    expect(variablesOf(stored[0], {}, sandbox.main).feed).toBe('Draft');
    expect(variablesOf(stored[0], {}, main).feed).toBe('Live');
    expect(titles()).toEqual(['Live', 'Live']);
  });
});
