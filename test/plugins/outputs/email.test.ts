import { once } from 'node:events';
import { type ParsedMail, simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished, test } from 'vitest';
import { until } from '../../support/command.ts';
import { startRouter } from '../../support/router.ts';

async function setUp(options: object = {}) {
  const mails: ParsedMail[] = [];
  const refusal = (responseCode: number) => Object.assign(new Error('no'), { responseCode });
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    allowInsecureAuth: true,
    onAuth: ({ password }, _, done) => done(password === 'right' ? null : refusal(535), { user: 'me' }),
    async onData(stream, _, done) {
      const mail = await simpleParser(stream);
      const code = Number(/^refuse (\d+)/.exec(mail.subject ?? '')?.[1]);
      if (!code) mails.push(mail);
      done(code ? refusal(code) : null);
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  const { port } = server.server.address();
  const mail = {
    type: 'email',
    host: '127.0.0.1',
    port,
    username: 'me',
    password: 'right',
    to: 'me@example.org',
    ...options,
  };
  const { main, runtime } = await startRouter({ timelines: { home: null }, outputs: { mail } });
  const failure = () => until(async () => (await runtime.router.getOutputs()).find(({ failures }) => failures > 0));
  return { mails, home: main.timeline('home'), failure };
}

test('a mail has text and sanitised HTML, and a title cannot add a header', async () => {
  const { mails, home } = await setUp();
  await home.add({
    text: '<b>Café</b>\r\nBcc: x@example.org',
    content_html: '<p onclick="x()">Hello<script>x()</script></p>',
    busybird: { status_permalink: 'https://example.org/a' },
  });
  const mail = await until(() => mails[0]);
  expect([mail.subject, mail.bcc]).toEqual(['<b>Café</b> Bcc: x@example.org', undefined]);
  expect(mail.text).toMatch(/https:\/\/example.org\/a\s+Hello/);
  expect(mail.html).toMatch(/&lt;b&gt;Café.*<p>Hello<\/p>/s);
});

test('a digest is one mail', async () => {
  const { mails, home } = await setUp({ digest: '100ms' });
  await home.add([{ text: 'one' }, { text: 'two' }]);
  expect(await until(() => mails[0])).toMatchObject({
    subject: '2 new statuses',
    text: expect.stringMatching(/one\s+two/),
  });
});

test.each([
  [{ password: 'wrong' }, 'a', { state: 'paused', backlog: 1 }],
  [{}, 'refuse 451', { state: 'failing', backlog: 1 }],
  [{}, 'refuse 554', { backlog: 0 }],
])('a refusal is told apart: %j %s', async (options, text, health) => {
  const { home, failure } = await setUp(options);
  await home.add({ text });
  expect(await failure()).toMatchObject(health);
});
