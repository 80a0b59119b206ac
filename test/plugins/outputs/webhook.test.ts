import { runOutput } from 'busybird/testing';
import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import webhook from '../../../plugins/outputs/webhook.ts';
import { recordingLog } from '../../support/router.ts';
import { startSite } from '../../support/site.ts';

test('the reference verifier accepts the signature', async () => {
  const secret = `whsec_${Buffer.alloc(32, 'key').toString('base64')}`;
  const { url, requests } = await startSite(() => '');
  await runOutput(webhook, { url, secret, headers: { 'X-Own': 'yes' } }, [{ id: 'a', text: 'café' }]);
  const [{ body, headers }] = requests;
  expect(new Webhook(secret).verify(body, headers)).toEqual({
    type: 'status.added',
    timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
    data: { timeline: 'home', status: { id: 'a', text: 'café' } },
  });
  expect(headers).toMatchObject({ 'x-own': 'yes', 'content-type': 'application/json' });
});

test.each([
  ['application/json', '{"a":"{{ text }}","b":{{ text | json }}}', String.raw`{"a":"\"&\n","b":"\"&\n"}`],
  ['application/x-www-form-urlencoded', 'a={{ text }}', 'a=%22%26%0A'],
])('a template’s values are escaped for %s', async (type, template, expected) => {
  const { url, requests } = await startSite(() => '');
  await runOutput(webhook, { url, template, headers: { 'Content-Type': type } }, [{ text: '"&\n' }]);
  expect(requests[0]?.body).toBe(expected);
});

test.each([
  ['{{ id }} in {{ timeline }}', 'a in home'],
  ['{{ text }}', 'héllo 世界 X-Evil: {{ id }}'],
  ['{{ text | raw }}', 'héllo 世界 X-Evil: {{ id }}'],
  ['{{ status.status }}', 'firing'],
  ['{{ text | append: long }}', expect.stringMatching(/^héllo.{3900,4000}…$/)],
])('the header %s gives one line of UTF-8', async (template, expected) => {
  const { url, requests } = await startSite(() => '');
  const status = { id: 'a', text: 'héllo 世界\r\nX-Evil: {{ id }}', status: 'firing', long: 'x'.repeat(20_000) };
  await runOutput(webhook, { url, headers: { 'X-Title': template } }, [status]);
  expect(Buffer.from(requests[0].headers['x-title'], 'latin1').toString()).toEqual(expected);
});

test.each(['café', '{"a":{"b":1}}', 'pa{{ss', 'pa{%ss', '{{.data.status.text}}', '{{ if eq .type "a" }}x{{ end }}'])(
  'the header %s is sent as it is written',
  async (literal) => {
    const { url, requests } = await startSite(() => '');
    await runOutput(webhook, { url, headers: { 'X-Own': literal } }, [{ text: 'a' }], { log: recordingLog().log });
    expect(requests[0].headers['x-own']).toBe(literal);
  },
);

test.each([
  ['PUT', expect.stringContaining('status.added')],
  ['GET', ''],
])('it can send a %s', async (method, body) => {
  const { url, requests } = await startSite(() => '');
  await runOutput(webhook, { url, method }, [{ text: 'a' }]);
  expect(requests).toMatchObject([{ method, body }]);
});
