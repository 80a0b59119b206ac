import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { busybird, until } from '../../support/command.ts';
import { write } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

/** One address that gives each user a feed of their own. All versions have the same ETag. */
async function scene(first: string[]) {
  const seen: string[] = [];
  const site = await startSite(({ headers }, response) => {
    const [user] = atob(headers.authorization?.slice(6) ?? btoa('nobody')).split(':');
    const code = user === 'mallory' ? 403 : headers['if-none-match'] ? 304 : 200;
    seen.push(`${user} ${code}`);
    response.writeHead(code, { etag: '"1"' });
    return code === 200 ? rss([`post ${user.length}`]) : '';
  });
  const urlOf = (login: string) => `${site.url.replace('//', login ? `//${login}@` : '//')}/feed`;
  const config = (logins: string[]) => ({
    timelines: { home: {} },
    inputs: { mail: { type: 'rss', urls: logins.map(urlOf), to: 'home' } },
  });
  const router = await startRouter(config(first));
  const { runtime, folder } = router;
  async function ids() {
    await until(async () => (await runtime.router.getInputs()).every(({ state }) => state !== 'new'));
    return (await runtime.router.getFeeds()).map(({ id }) => id);
  }
  async function edit(logins: string[]) {
    write(folder, { 'busybird.yaml': config(logins) });
    await runtime.reload();
    return ids();
  }
  return { ...router, seen, urlOf, config, ids, edit };
}

test('items that differ in their user names have their own statuses, validators and health', async () => {
  const { runtime, ids, texts, seen, logs, statuses } = await scene(['alice:pw', 'bob:pw', 'mallory:pw']);
  expect(new Set(await ids()).size).toBe(3);
  await runtime.router.poll('mail');
  expect((await texts()).sort()).toEqual(['post 3', 'post 5']);
  expect(seen.filter((line) => !line.endsWith('403')).sort()).toEqual(['alice 200', 'alice 304', 'bob 200', 'bob 304']);
  const feeds = await runtime.router.getFeeds();
  expect(feeds.map(({ failures }) => failures > 0)).toEqual([false, false, true]);
  expect(JSON.stringify([feeds, logs, await statuses()])).not.toMatch(/alice|bob|mallory/);
});

test('each keeps its feed as others are added, reordered, renamed and removed', async () => {
  const { ids, edit, seen, runtime } = await scene(['']);
  const [nobody] = await ids();
  const [, alice] = await edit(['', 'alice:pw']);
  const [bob] = await edit(['bob:pw', 'alice:pw', '']);
  expect(await edit(['', 'bob:pw', 'alice:pw'])).toEqual([nobody, bob, alice]);
  expect(await edit(['rob:new', 'alice:pw', ''])).toEqual([bob, alice, nobody]);
  expect(await edit(['alice:pw'])).toEqual([alice]);
  seen.length = 0;
  await runtime.router.poll('mail');
  expect(seen).toContain('alice 304');
  expect(await edit(['alina:new'])).toEqual([alice]);
  const [, dave] = await edit(['alina:new', 'dave:pw']);
  expect(new Set([nobody, alice, bob, dave]).size).toBe(4);
  expect(await edit(['rob:pw', 'dave:pw'])).toEqual([bob, dave]);
});

test('a record from before logins were kept goes to the last item, which was the one polled', async () => {
  const { ids, main, stop, folder, config } = await scene(['bob:pw']);
  const [bob] = await ids();
  const key = `feed/${bob}`;
  await main.storage.putState({
    entries: [{ key, value: { ...(await main.storage.getState({ key })), login: undefined } }],
  });
  await stop();
  const { runtime } = await startRouter(config(['alice:pw', 'bob:pw']), { folder });
  expect((await runtime.router.getFeeds()).map(({ id }) => id === bob)).toEqual([false, true]);
});

test('remove takes out only the item with that user name, and its errors show no login', async () => {
  const { folder, urlOf, stop } = await scene(['alice:pw', 'bob:pw']);
  await stop();
  expect((await busybird(folder, ['remove', urlOf('')])).stderr).toContain('fits 2 feeds');
  await busybird(folder, ['remove', urlOf('alice:pw')]);
  const { stderr } = await busybird(folder, ['remove', urlOf('alice:pw')]);
  expect(stderr).toContain(`no feed has the address "${urlOf('')}" with that user name`);
  expect(readFileSync(join(folder, 'busybird.yaml'), 'utf8').match(/alice|bob/g)).toEqual(['bob']);
});

test('a user who is added later does not take over the feed of one who was removed', async () => {
  const { ids, edit } = await scene(['alice:pw', 'bob:pw']);
  const [alice, bob] = await ids();
  await edit(['alice:pw']);
  expect(await edit(['alice:pw', 'dave:pw'])).not.toContain(bob);
  expect(await edit(['alice:pw', 'bob:pw'])).toEqual([alice, bob]);
});
