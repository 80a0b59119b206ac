import { readFileSync } from 'node:fs';
import { runFilter } from 'busybird/testing';
import { expect, test } from 'vitest';
import llm from '../../../plugins/filters/llm/index.ts';
import { TestClock } from '../../../src/system/test-clock.ts';
import { startChatServer } from '../../support/chat-server.ts';
import { busybird, until } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

const ask = {
  summary: 'What happened?',
  urgent: { type: 'boolean', question: 'Is it urgent?' },
  score: { type: 'integer', question: 'How good is it?' },
  topic: { choices: ['tech', 'other'], question: 'What is it about?' },
};
const ANSWERS = { summary: 'A hole.', urgent: false, score: 0, topic: 'tech' };
const askOnce = (url, options = {}, status = { text: 'news' }) =>
  runFilter(llm, { url, model: 'tiny', ask, ...options }, [status]);

test.each(['', '/', '/v1', '/v1/', '/v1/chat/completions'])('it finds the route from the path "%s"', async (path) => {
  const { url } = await startChatServer(() => ANSWERS, { key: 'sesame' });
  expect(await askOnce(url + path, { key: 'sesame' })).toEqual([{ text: 'news', llm: ANSWERS }]);
});

test('only the fields that were asked for are set, beside those that are there', async () => {
  const { url } = await startChatServer(() => ({ ...ANSWERS, level: 9, busybird: { level: 9 } }));
  const status = { text: 'news', ai: { earlier: 1 } };
  expect(await askOnce(url, { as: 'ai' }, status)).toEqual([{ text: 'news', ai: { earlier: 1, ...ANSWERS } }]);
  await expect(askOnce(url, { as: 'busybird' })).rejects.toThrow('"as" cannot be busybird');
});

test('thoughts and Markdown around the JSON are passed over', async () => {
  const { url } = await startChatServer(() => `<think>{hm}</think>\n\`\`\`json\n${JSON.stringify(ANSWERS)}\n\`\`\``);
  expect(await askOnce(url)).toMatchObject([{ llm: ANSWERS }]);
});

test.each([
  ['Sure!', 'reply is no JSON object: "Sure!"'],
  [{ ...ANSWERS, summary: undefined }, 'gave no "summary"'],
  [{ ...ANSWERS, urgent: 'yes' }, '"urgent" is not true or false: "yes"'],
  [{ ...ANSWERS, score: 1.5 }, '"score" is not an integer'],
  [{ ...ANSWERS, topic: 'sport' }, '"topic" is not one of "tech", "other"'],
  [{ finish_reason: 'length', message: { content: JSON.stringify(ANSWERS) } }, 'cut off'],
  [{ finish_reason: 'stop', message: { content: null, refusal: 'I cannot' } }, 'I cannot'],
])('the reply %j is a failure', async (reply, reason) => {
  const { url } = await startChatServer(() => reply);
  await expect(askOnce(url)).rejects.toThrow(reason);
});

test('the server’s complaint is quoted, without the key', async () => {
  const { url } = await startChatServer(() => ANSWERS, { key: 'sesame' });
  await expect(askOnce(url, { key: 'sesame', model: 'huge' })).rejects.toThrow('404 Not Found: model "huge" not found');
  await expect(askOnce(url, { key: 'wrong-key' })).rejects.toThrow('Invalid API Key: Bearer [secret]');
});

test('a long text is cut at once, and halved while it overflows the context', async () => {
  const { url, requests } = await startChatServer(() => ANSWERS, { context: 2500 });
  expect(await askOnce(url, {}, { text: 'news', content_html: 'x'.repeat(100_000) })).toMatchObject([{ llm: ANSWERS }]);
  const lengths = requests.map(({ body }) => JSON.parse(body).messages[1].content.length);
  expect(lengths.map((length) => Math.round(length / 100))).toEqual([60, 30, 15]);
});

test('a server that refuses reasoning_effort is sent it only once', async () => {
  const { url, requests } = await startChatServer(() => ANSWERS, { refusesEffort: true });
  await runFilter(llm, { url, model: 'tiny', ask }, [{ text: 'a' }, { text: 'b' }]);
  expect(requests.map(({ body }) => JSON.parse(body).reasoning_effort)).toEqual(['none', undefined, undefined]);
});

test('a model may take minutes, while other feeds of the same host are stored', async () => {
  let finish = (_) => {};
  const thinking = new Promise((resolve) => (finish = resolve));
  const model = await startChatServer(() => thinking);
  const items = [];
  const site = await startSite(({ url }) => rss([...items, 'old'].map((name) => `${name} ${url}`)));
  const urls = Array.from({ length: 9 }, (_, index) => `${site.url}/${index}`);
  const clock = new TestClock();
  const { runtime, texts, statuses } = await startRouter(
    {
      inputs: {
        slow: { type: 'rss', urls, to: 'home' },
        other: { type: 'rss', url: `${site.url}/other`, to: 'other' },
      },
      timelines: { home: { filters: [{ type: 'llm', url: model.url, model: 'tiny', ask }] }, other: {} },
    },
    { clock },
  );
  await Promise.all(['slow', 'other'].map((name) => runtime.router.poll(name)));
  expect(model.requests).toEqual([]);

  items.push('new');
  const slow = runtime.router.poll('slow');
  await until(() => model.requests.length > 0);
  await runtime.router.poll('other');
  expect(await texts('other')).toContain('new /other');

  await clock.advance(9 * 60_000);
  expect(model.requests).toHaveLength(1);
  finish(ANSWERS);
  await slow;
  expect((await statuses()).filter((status) => status.llm)).toHaveLength(9);
});

test('the recipe: preview asks about three, backfill about none, and an edit and refilter ask nothing again', async () => {
  const model = await startChatServer((item) => ({ summary: `In short: ${item}`, urgent: item === 'hole' }));
  const items = ['a', 'b', 'c', 'd', 'e'];
  const site = await startSite(() => rss(items));
  const folder = folderWith({ 'busybird.yaml': readFileSync('config/examples/local-summaries.yaml', 'utf8') });
  const env = { FEED_URL: site.url, LLM_URL: model.url, LLM_MODEL: 'tiny' };
  const run = async (...args) => {
    const { code, stdout, stderr } = await busybird(folder, args, env);
    expect(code, stderr).toBe(0);
    return stdout;
  };

  await run('preview');
  await run('preview');
  await run('poll');
  expect(model.requests).toHaveLength(3);

  items.unshift({ guid: 'h', title: 'hole', link: 'https://example.org/1' });
  await run('poll');
  items[0].link = 'https://example.org/2';
  await run('poll');
  const why = await run('why', 'hole');
  expect(why).toContain('summary: "In short: hole", urgent: true');
  expect(why).toContain('example.org/2');
  expect(await run('refilter', 'home')).not.toContain('hole');
  expect(model.requests).toHaveLength(4);
});
