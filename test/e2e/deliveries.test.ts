import { expect, test } from 'vitest';
import { busybird, startCommand, until } from '../support/command.ts';
import { folderWith, write } from '../support/folder.ts';
import { seeded } from '../support/random.ts';
import { startReceiver } from '../support/receiver.ts';
import { rss } from '../support/site.ts';

const configFor = (url: string) => ({
  timelines: { home: null },
  outputs: { api: { type: 'web-api' }, hook: { type: 'webhook', url, retry: { initial: '1ms', max: '5ms' } } },
});

test('1,000 statuses arrive in order, though the receiver fails and the router is killed', {
  timeout: 180_000,
}, async () => {
  const random = seeded(5);
  const { url, requests, accepted } = await startReceiver((_, request) => {
    const luck = random();
    // It has the status, but the router never hears so.
    if (luck < 0.03) request.socket.destroy();
    return luck > 0.9 ? 503 : 200;
  });
  const folder = folderWith({ 'busybird.yaml': configFor(url) });
  let router = await startCommand(folder);
  const confirmed: number[] = [];
  for (let number = 0; confirmed.length < 1000; number++) {
    const posting = router.post('/timelines/home/statuses.json', { id: `${number}` }).catch(() => undefined);
    if (number % 190 === 189) {
      await new Promise((resolve) => setTimeout(resolve, random() * 3));
      await router.kill('SIGKILL');
      router = await startCommand(folder);
    }
    if ((await posting)?.status === 200) confirmed.push(number);
  }
  await until(async () => (await router.get('/outputs.json')).body.outputs[0].backlog === 0);

  const received = accepted.map(({ data }) => Number(data.status.id));
  expect(received).toEqual(received.toSorted((a, b) => a - b));
  expect(confirmed.filter((number) => !received.includes(number))).toEqual([]);
  const pairs = new Set(
    requests.map(({ body, headers }) => `${JSON.parse(body).data.status.id} ${headers['webhook-id']}`),
  );
  expect(new Set(requests.map(({ headers }) => headers['webhook-id'])).size).toBe(pairs.size);
  expect(pairs.size).toBe(new Set(received).size);
  expect(received.length).toBeGreaterThan(pairs.size);
});

test('poll alone runs the router, and retry works with or without one running', async () => {
  let answer = 422;
  const { url, accepted } = await startReceiver(() => answer);
  const inputs = { blog: { type: 'rss', url: 'feed.xml', to: 'home' } };
  const folder = folderWith({ 'busybird.yaml': { ...configFor(url), inputs }, 'feed.xml': rss(['old']) });
  expect((await busybird(folder, ['poll'])).code).toBe(0);
  write(folder, { 'feed.xml': rss(['old', 'new']) });
  expect(await busybird(folder, ['poll'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('hook: HTTP 422'),
  });
  expect((await busybird(folder, ['status'])).stdout).toContain('hook set aside "new": HTTP 422');
  expect((await busybird(folder, ['retry', 'hook'])).code).toBe(1);

  await startCommand(folder);
  answer = 200;
  expect((await busybird(folder, ['retry', 'hook'])).stdout).toContain('the running router');
  expect((await until(() => accepted[0])).data.status.text).toBe('new');
});

test('send tries a set-up, and `-` is standard output', async () => {
  const folder = folderWith({
    'busybird.yaml': { outputs: { out: { type: 'file', path: '-', template: '{{ text }}' } } },
  });
  expect(await busybird(folder, ['send', 'out', 'hello'])).toMatchObject({ code: 0, stdout: 'hello\n' });
});
