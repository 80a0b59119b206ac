import { runOutput } from 'busybird/testing';
import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import webhook from '../../../plugins/outputs/webhook.ts';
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
