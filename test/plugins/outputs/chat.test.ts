import { TestClock } from 'busybird/testing';
import { describe, expect, test } from 'vitest';
import { until } from '../../support/command.ts';
import { type Answer, startReceiver } from '../../support/receiver.ts';
import { startRouter } from '../../support/router.ts';

const LINK = 'https://example.org/a_b?x=1&y=2';
const HOSTILE = '@everyone <!channel> <@1> <b>*x*</b> & [a](b)';
const plain = (html: string) =>
  html
    .replace(/<\/?code>/g, '')
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
    .replaceAll('&quot;', '"')
    .replaceAll('&amp;', '&');

/** Each service's own checks, its text, and how it asks for a pause of seven seconds. */
const SERVICES = {
  ntfy: {
    options: { topic: 'my-topic' },
    accepts: (json, { body, url }) =>
      url === '/' &&
      json.topic === 'my-topic' &&
      Buffer.byteLength(json.message) <= 4096 &&
      Buffer.byteLength(body) <= 8192,
    textOf: ({ message, click = '' }) => `${message}\n${click}`,
    safe: `${HOSTILE}\n${LINK}`,
    busy: [429, { code: 42901 }, { 'retry-after': '7' }],
  },
  slack: {
    options: {},
    accepts: ({ text, mrkdwn }) => text.length <= 4000 && !mrkdwn && !/[<>]|&(?!amp;|lt;|gt;)/.test(text),
    textOf: ({ text }) => plain(text),
    safe: `${HOSTILE}\n${LINK}`,
    busy: [429, 'rate_limited', { 'retry-after': '7' }],
  },
  discord: {
    options: {},
    accepts: ({ content, allowed_mentions }, { url }) =>
      content.length <= 2000 && allowed_mentions.parse.length === 0 && url.includes('wait=true'),
    textOf: ({ content }) => content,
    safe: [String.raw`@everyone \<!channel\> \<@1\> \<b\>\*x\*\</b\> & \[a\](b)`, LINK].join('\n'),
    busy: [429, { retry_after: 7 }],
  },
  telegram: {
    options: { token: '123:abcdef', chat_id: -100 },
    accepts: ({ text, chat_id }, { url }) =>
      url === '/bot123:abcdef/sendMessage' &&
      chat_id === '-100' &&
      plain(text).length <= 4096 &&
      !/[<>@]|&(?!amp;|lt;|gt;|quot;)/.test(text.replace(/<code>@\w+<\/code>/g, '')),
    textOf: ({ text }) => plain(text),
    safe: `${HOSTILE}\n${LINK}`,
    busy: [429, { ok: false, parameters: { retry_after: 7 } }],
  },
};

async function setUp(type: keyof typeof SERVICES, keys: object = {}, answers: (Answer | undefined)[] = []) {
  const { options, accepts, textOf } = SERVICES[type];
  const { url, accepted } = await startReceiver((json, request) => (accepts(json, request) ? answers.shift() : 400));
  const clock = new TestClock();
  const outputs = { chat: { type, url, rate: '1000/s', timeout: '1d', ...options, ...keys } };
  const { main, runtime } = await startRouter({ timelines: { home: null }, outputs }, { clock });
  const health = async () => (await runtime.router.getOutputs())[0];
  const add = (texts: string[], level = 0) =>
    main.timeline('home').add(texts.map((text) => ({ text, busybird: { status_permalink: LINK, level } })));
  const delivered = async () => {
    await until(async () => (await health())?.backlog === 0);
    expect((await health())?.set_aside).toBe(0);
    return accepted.map((json) => textOf(json) as string);
  };
  return { add, clock, health, delivered, accepted };
}

describe.each(Object.keys(SERVICES) as (keyof typeof SERVICES)[])('%s', (type) => {
  test('markup stays text, and long text is cut between characters, before its link', async () => {
    const { add, delivered } = await setUp(type);
    await add([HOSTILE, '👩‍👩‍👧<&"'.repeat(3000)]);
    const [hostile, long = ''] = await delivered();
    expect(hostile).toBe(SERVICES[type].safe);
    expect(long.replaceAll('\\', '').replace(/👩‍👩‍👧|[<&"](?!y=)/gu, '')).toBe(`…\n${LINK}`);
    expect(long.length).toBeGreaterThan(1000);
  });

  test('a long digest is split, and after a pause goes on from the part that was refused', async () => {
    const { add, clock, health, delivered } = await setUp(type, { digest: '1h' }, [200, SERVICES[type].busy as Answer]);
    const texts = Array.from({ length: 100 }, (_, index) => `story${index} ${'x'.repeat(100)}`);
    await add(texts);
    await clock.advance(3_600_000);
    await until(async () => (await health())?.failures);
    expect((await health())?.next_attempt).toBe('2024-01-01T01:00:07.000Z');
    await clock.advance(7000);
    expect((await delivered()).join('\n').match(/story\d+ x+/g)).toEqual(texts);
  });
});

test('ntfy’s priority follows the level', async () => {
  const { add, delivered, accepted } = await setUp('ntfy');
  for (const level of [-9, 0, 1, 9]) await add(['a'], level);
  await delivered();
  expect(accepted.map(({ priority }) => priority)).toEqual([1, 3, 4, 5]);
});

test('a Telegram chat that does not exist pauses the output', async () => {
  const { add, health } = await setUp('telegram', {}, [[400, { description: 'Bad Request: chat not found' }]]);
  await add(['a']);
  await until(async () => (await health())?.failures);
  expect(await health()).toMatchObject({ state: 'paused', backlog: 1 });
});
