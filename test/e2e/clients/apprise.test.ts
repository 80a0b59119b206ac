import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runOutput, TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import apprise from '../../../plugins/outputs/apprise/index.ts';
import { until } from '../../support/command.ts';
import { startReceiver } from '../../support/receiver.ts';
import { startRouter } from '../../support/router.ts';
import { FERRY } from '../../support/stories.ts';

const addressOf = ({ url }, path = '') => `${url.replace('http', 'json')}/${path}`;
const config = (options: object) => ({
  timelines: { home: {} },
  outputs: { phone: { type: 'apprise', timeout: '1000d', ...options } },
});
const health = async (router) => (await router.runtime.router.getOutputs())[0];
const messages = ({ accepted }) => accepted.map(({ message }) => message);

test.each(['--help', '-b x', '$(id) `id` \\n 日本語'])(
  'the title %s stays a title, and the text stays text',
  async (title) => {
    const receiver = await startReceiver();
    const status = {
      text: `${title} <b>`,
      user: { screen_name: title },
      busybird: { status_permalink: 'https://example.org/1' },
    };
    await runOutput(apprise, { urls: addressOf(receiver) }, [status]);
    expect(receiver.accepted).toMatchObject([{ title, message: `${title} <b>\nhttps://example.org/1` }]);
  },
);

test('a digest is one message, by feed, with each story once', async () => {
  const receiver = await startReceiver();
  const [first, later] = FERRY;
  await runOutput(apprise, { urls: addressOf(receiver) }, [
    first,
    { ...later, busybird: { story: 'a' } },
    { text: 'Other news' },
  ]);
  expect(messages(receiver)).toEqual([`Feed a\n- ${first.text} (also in 1 feed)\n\nOther\n- Other news`]);
});

test('a message that is too long for the service is split', async () => {
  const receiver = await startReceiver();
  await runOutput(apprise, { urls: addressOf(receiver) }, [{ text: 'x'.repeat(40_000) }]);
  expect(messages(receiver).map(({ length }) => length)).toEqual([32_768, 7232]);
});

test('the parts for a service with a low limit are not split again', async () => {
  const receiver = await startReceiver();
  const text = 'word '.repeat(1200).trim();
  await runOutput(apprise, { urls: `${receiver.url.replace('http', 'mmost')}/token` }, [{ text }]);
  const bodies = receiver.accepted.map(({ text }) => text.split('\r\n'));
  expect(bodies.map(({ length }) => length)).toEqual([2, 2]);
  expect(bodies.map(([, body]) => body).join(' ')).toBe(text);
});

test('one failing address does not repeat the message to the others, even after a restart', async () => {
  let answer = 503;
  const [steady, shaky] = [await startReceiver(), await startReceiver(() => answer)];
  const options = config({ urls: [addressOf(steady), addressOf(shaky, 'very-private-token')] });
  const first = await startRouter(options, { clock: new TestClock() });
  await first.main.timeline('home').add({ id: '1', text: 'once' });
  const error = await until(async () => (await health(first)).last_error);
  expect(error).toMatch(/^address 2 \(json\): .*503.*; the other addresses have it/);
  expect((await first.runtime.router.why('1'))[0].deliveries).toMatchObject([{ state: 'waiting' }]);
  await first.stop();

  answer = 200;
  const second = await startRouter(options, { folder: first.folder });
  await until(async () => (await health(second)).backlog === 0);
  expect([messages(steady), messages(shaky)]).toEqual([['once'], ['once']]);
  expect((await second.runtime.router.why('1'))[0].deliveries).toMatchObject([{ state: 'sent' }]);
});

test('an address that is refused for good holds up no other, and alone it pauses the output', async () => {
  const [steady, shut] = [await startReceiver(), await startReceiver(() => 401)];
  const bad = [addressOf(shut), 'nosuch://very-private-token/room'];
  const [mixed, alone] = [
    await startRouter(config({ urls: [addressOf(steady), ...bad] })),
    await startRouter(config({ urls: bad })),
  ];
  for (const router of [mixed, alone]) await router.main.timeline('home').add([{ text: 'one' }, { text: 'two' }]);
  await until(async () => (await health(mixed)).set_aside === 2 && (await health(alone)).state === 'paused');
  expect(messages(steady)).toEqual(['one', 'two']);
  expect(JSON.stringify([alone.logs, await health(alone)])).not.toContain('very-private');
});

test('no address is among the arguments of the command', async () => {
  const receiver = await startReceiver();
  const command = ['sh', '-c', 'echo "$@" >>arguments; exec apprise "$@"', 'sh'];
  const router = await startRouter(config({ urls: addressOf(receiver, 'very-private-token'), command }));
  await router.main.timeline('home').add({ text: 'hello' });
  await until(() => receiver.accepted.length === 1);
  const given = readFileSync(join(router.folder, 'arguments'), 'utf8');
  expect(given).toContain('--title=home');
  expect(given).not.toMatch(/very-private|127\.0/);
});
