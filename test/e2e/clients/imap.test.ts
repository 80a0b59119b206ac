import { createHash } from 'node:crypto';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { certificateFiles } from '../../support/certificate.ts';
import { busybird, startCommand, until } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';
import { startReceiver } from '../../support/receiver.ts';
import { startRouter } from '../../support/router.ts';
import { startRelay } from './daemon.ts';
import { LOGIN, mail, multipart, startDovecot } from './dovecot.ts';

const config = (url: string, options = {}, outputs = {}) => ({
  timelines: { home: {} },
  inputs: { mail: { type: 'imap', url, auth: LOGIN, to: 'home', ...options } },
  outputs: { api: { type: 'web-api' }, ...outputs },
});
const at = (port: number, folder = '') => `imap://127.0.0.1:${port}/${folder}`;
const titled = (...subjects: (string | number)[]) => subjects.map((subject) => mail({ Subject: `${subject}` }));
const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const health = async (router) => (await router.runtime.router.getInputs())[0];
const connected = (router) => until(async () => (await health(router)).state === 'ok');
const arrived = async (router) => (await router.main.storage.getArrivals({ count: 1000 })).map(({ status }) => status);
/** The subjects in order of arrival, once this one is among them. */
const subjectsUpTo = (router, last: string) =>
  until(async () => {
    const texts = (await arrived(router)).map(({ text }) => text);
    return texts.includes(last) && texts;
  });
/** Moves the clock on a little at a time, so that no deadline passes while a real connection is being made. */
const meanwhile = (clock: TestClock, look: () => unknown) =>
  until(async () => {
    await clock.advance(50);
    return look();
  });
/** Leaves the input's state as the releases without fingerprints wrote it. */
async function forgetFingerprints(router) {
  const { storage } = router.main;
  const list = () => storage.listState({ prefix: 'state/', count: 1000 });
  await until(async () => (await list()).some(({ value }) => value.value?.identifiedTo === 4));
  const entries = (await list()).filter(({ key }) => /=(?:mail|position) /.test(key));
  expect(entries).toHaveLength(5);
  const older = ({ value: { identifiedTo, ...value } }) => ({ value });
  await storage.putState({
    entries: entries.map(({ key, value }) => ({ key, value: key.includes('=mail ') ? undefined : older(value) })),
  });
}

test('the first run takes the latest 50 as backfill, new mail is news, and nothing is marked read', async () => {
  const [server, receiver] = [await startDovecot(), await startReceiver()];
  await server.deliver(titled(...range(1, 55)));
  const hook = { type: 'webhook', url: receiver.url };
  // With a clock that stands still, only IDLE can tell of new mail.
  const router = await startRouter(config(at(server.port), {}, { hook }), { clock: new TestClock() });
  await subjectsUpTo(router, '55');
  await server.deliver(titled('new'));
  expect(await subjectsUpTo(router, 'new')).toEqual([...range(6, 55).map(String), 'new']);
  await until(() => receiver.accepted.length > 0);
  expect(receiver.accepted.map(({ data }) => data.status.text)).toEqual(['new']);
  expect(await server.unread()).toBe(56);
});

test('all that came while it was killed comes at the next start, read or not, and nothing twice', async () => {
  const server = await startDovecot();
  const folder = folderWith({ 'busybird.yaml': config(at(server.port)) });
  const listed = async () => (await busybird(folder, ['export', 'jsonl'])).stdout.trim().split('\n').filter(Boolean);
  await server.deliver(titled('old'));
  const first = await startCommand(folder);
  await until(async () => (await listed()).length === 1);
  await server.deliver(titled(...range(1, 30)));
  await first.kill('SIGKILL');
  await server.deliver(titled(...range(31, 90)));
  await server.asUser(
    async (client) => (await client.mailboxOpen('INBOX')) && client.messageFlagsAdd('1:*', ['\\Seen']),
  );
  const second = await startCommand(folder);
  await until(async () => (await listed()).some((line) => line.includes('"text":"90"')));
  expect((await second.kill('SIGTERM')).code).toBe(0);
  expect(await listed()).toHaveLength(91);
});

test('mark_read marks a mail only once it is stored', async () => {
  const server = await startDovecot();
  const refusing = { type: 'exec', command: ['test', '-e', 'open'], on_error: 'fail' };
  const router = await startRouter(config(at(server.port), { mark_read: true, filters: [refusing] }));
  await server.deliver(titled('one'));
  await until(() => router.logs.some((line) => line.includes('waiting to store')));
  expect(await server.unread()).toBe(1);
  write(router.folder, { 'busybird.yaml': config(at(server.port), { mark_read: true }) });
  await router.runtime.reload();
  await until(async () => (await server.unread()) === 0);
  expect(await router.texts()).toEqual(['one']);
});

test('a folder that is made anew is read again: new mail under old UIDs comes, and old mail does not', async () => {
  const server = await startDovecot();
  await server.asUser((client) => client.mailboxCreate('News'));
  await server.deliver(titled('a', 'b', 'c'), 'News');
  const first = await startRouter(config(at(server.port, 'News')));
  await subjectsUpTo(first, 'c');
  await first.stop();
  await server.asUser(async (client) => (await client.mailboxDelete('News')) && client.mailboxCreate('News'));
  await server.deliver(titled(...range(1, 55), 'b', 'last'), 'News');
  const second = await startRouter(config(at(server.port, 'News')), { folder: first.folder });
  expect(await subjectsUpTo(second, 'last')).toEqual(['a', 'b', 'c', ...range(1, 55).map(String), 'last']);
});

test('mails are told apart by all that they hold, and not by their Message-ID', async () => {
  const server = await startDovecot();
  const reused = { 'Message-ID': '<same@tides.example>', Subject: 'Tides' };
  const bare = { Subject: 'Tides' };
  await server.deliver([
    mail(reused, 'one'),
    mail(reused, 'two'),
    mail(bare, 'three'),
    mail(bare, 'four'),
    ...titled('end'),
  ]);
  const router = await startRouter(config(at(server.port)));
  expect(await subjectsUpTo(router, 'end')).toEqual(['Tides', 'Tides', 'Tides', 'Tides', 'end']);
});

test('each sender or list is a feed, which outlasts a restart and a new name of the input', async () => {
  const server = await startDovecot();
  const list = { 'List-Id': 'Birders <birders.lists.example>', 'List-Post': '<mailto:birders@lists.example>' };
  await server.deliver([
    mail({ Subject: '1' }),
    mail({ Subject: '2', From: 'Tide Tables <News@TIDES.example>' }),
    mail({ Subject: '3', From: 'First <a@x.example>', ...list }),
    mail({ Subject: '4', From: 'Second <b@x.example>', ...list }),
    mail({ Subject: '5', From: 'Weekly <n1@x.example>', 'List-Id': '9f8e7d list <9f8e7d.lists.example>' }),
    mail({ Subject: '6', From: undefined }),
  ]);
  const first = await startRouter(config(at(server.port)));
  await subjectsUpTo(first, '6');
  await first.stop();
  const { mail: input } = config(at(server.port)).inputs;
  const renamed = { ...config(''), inputs: { letters: { ...input, was: 'mail' } } };
  const second = await startRouter(renamed, { folder: first.folder });
  await server.deliver(titled('7'));
  await subjectsUpTo(second, '7');

  const { router } = second.runtime;
  await until(async () => (await router.getFeeds()).some(({ came }) => came === 3));
  const feeds = (await router.getFeeds()).toSorted((a, b) => a.title.localeCompare(b.title));
  expect(feeds.map(({ title, unacked, input, state }) => `${title} ${unacked} ${input} ${state}`)).toEqual([
    'Birders 2 letters ok',
    'Tide Tables 3 letters ok',
    'Unknown sender 1 letters ok',
    'Weekly 1 letters ok',
  ]);
  const statuses = await arrived(second);
  expect(statuses[1]).toMatchObject({
    author: 'Tide Tables',
    user: { screen_name: 'Tide Tables', email: 'news@tides.example' },
  });
  expect(statuses[3]).toMatchObject({ author: 'Second', busybird: { feed: feeds[0].id } });
  expect(await second.main.timeline('home').getStatuses({ query: 'feed:birders' })).toHaveLength(2);
  await expect(router.removeFeed(feeds[0].id)).rejects.toThrow('comes through input "letters"');
});

test('a connection that dies without a sign is replaced, the old one is closed, and the fault is shown', async () => {
  const server = await startDovecot();
  const dead = new Set();
  let isIdle = false;
  const relay = await startRelay(server.port, (sent, client) => {
    isIdle = sent.includes(' IDLE');
    return !dead.has(client);
  });
  const clock = new TestClock();
  const router = await startRouter(config(`imap://${relay.address}`, { timeout: '10m' }), { clock });
  for (const round of ['one', 'two', 'three']) {
    await until(() => isIdle);
    for (const client of relay.open) {
      dead.add(client);
      client.cork();
    }
    await server.deliver(titled(round));
    await clock.advance(11 * 60_000);
    await meanwhile(clock, async () => (await router.texts()).includes(round));
    await until(() => relay.open.size === 1);
  }
  expect(await router.texts()).toHaveLength(3);
  expect((await health(router)).last_error).toContain('timed out');
});

test('while the server is down it shows as failing, and afterwards it catches up', async () => {
  const server = await startDovecot();
  let isDown = false;
  const relay = await startRelay(server.port, (_, client) => !(isDown && client.destroy()));
  const clock = new TestClock();
  const router = await startRouter(config(`imap://${relay.address}`), { clock });
  await connected(router);
  isDown = true;
  relay.cut();
  await meanwhile(clock, async () => (await health(router)).failures >= 2);
  await server.deliver(titled('meanwhile'));
  isDown = false;
  await meanwhile(clock, async () => (await router.texts()).includes('meanwhile'));
  await connected(router);
});

test('a mail that the server cannot send is passed over, and leaves a status that says so', async () => {
  const server = await startDovecot();
  await server.deliver(titled('first', 'cursed', 'last'));
  const relay = await startRelay(
    server.port,
    (sent, client) => !(/UID FETCH 2 .*BODY/.test(`${sent}`) && client.destroy()),
  );
  const clock = new TestClock();
  const router = await startRouter(config(`imap://${relay.address}`), { clock });
  await subjectsUpTo(router, 'first');
  await meanwhile(clock, async () => (await router.texts()).includes('last'));
  expect(await subjectsUpTo(router, 'last')).toEqual(['first', 'A mail that could not be fetched', 'last']);
});

test('while the server sends no mail at all, none is passed over', async () => {
  const server = await startDovecot();
  await server.deliver(titled('first', 'last'));
  let refusals = 0;
  const relay = await startRelay(
    server.port,
    (sent, client) => !(`${sent}`.includes('BODY') && ++refusals <= 5 && client.destroy()),
  );
  const clock = new TestClock();
  const router = await startRouter(config(`imap://${relay.address}`, { timeout: '1000d' }), { clock });
  await until(async () => {
    if (refusals <= 5) await clock.advance(1000);
    return (await router.texts()).length === 2;
  });
  expect(await subjectsUpTo(router, 'last')).toEqual(['first', 'last']);
});

test('of a huge mail only the text is fetched, and one that cannot be parsed keeps its headers', async () => {
  const server = await startDovecot();
  const file = `Content-Type: application/pdf\nContent-Transfer-Encoding: base64\n\n${`${'A'.repeat(76)}\n`.repeat(160_000)}`;
  const text =
    'Content-Type: text/html; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable\n\n<p>Caf=E9</p>';
  const nested = range(1, 400).map((depth) => `Content-Type: multipart/mixed; boundary=b${depth}x\n\n--b${depth}x`);
  await server.deliver([
    multipart('mixed', { Subject: 'huge' }, [file, text]),
    mail({ Subject: 'long' }, 'A line of text.\n'.repeat(400_000)),
    multipart('mixed', { Subject: 'nested' }, [nested.join('\n')]),
    ...titled('last'),
  ]);
  const router = await startRouter(config(at(server.port)));
  expect(await subjectsUpTo(router, 'last')).toEqual(['huge', 'long', 'nested', 'last']);
  const [huge, long, bad] = await arrived(router);
  expect(huge.content_html).toMatch(/^<p>Café<\/p>.*12\.5 MB, more than max_size/);
  expect(long.content_html).toMatch(/^<p>A line of text\.<br>/);
  expect(bad).toMatchObject({ author: 'Tide Tables', content_html: expect.stringContaining('cannot be read here') });
});

test('large mails are stored whole, and the outgoing feed stays small without losing one', async () => {
  const server = await startDovecot();
  const body = `<p>${'Long reads take a while. '.repeat(40)}</p>\n`.repeat(800);
  await server.deliver(
    range(1, 8).map((number) => mail({ Subject: `${number}`, 'Content-Type': 'text/html' }, `${body}<p>The end</p>`)),
  );
  const router = await startRouter(config(at(server.port), {}, { feed: { type: 'feed' } }));
  await subjectsUpTo(router, '8');
  for (const { content_html } of await arrived(router)) expect(content_html).toMatch(/The end<\/p>$/);
  const feed = await (await fetch(`${router.runtime.address}/timelines/home/feed.json`)).text();
  expect(JSON.parse(feed).items).toHaveLength(8);
  expect(feed.length).toBeLessThan(4_500_000);
});

test.each(['Lettres reçues/お知らせ', 'Lettres%20re%C3%A7ues/%E3%81%8A%E7%9F%A5%E3%82%89%E3%81%9B'])(
  'the folder %s',
  async (path) => {
    const server = await startDovecot();
    const name = ['Lettres reçues', 'お知らせ'];
    await server.asUser((client) => client.mailboxCreate(name));
    await server.deliver(titled('inside'), name);
    expect(await subjectsUpTo(await startRouter(config(at(server.port, path))), 'inside')).toEqual(['inside']);
  },
);

test('a wrong folder or password is named, and the password is not', async () => {
  const server = await startDovecot();
  const errorOf = async (router) => until(async () => (await health(router)).last_error);
  expect(await errorOf(await startRouter(config(at(server.port, 'Nwes'))))).toContain(
    'has no folder "Nwes", but INBOX',
  );
  const wrong = await startRouter(config(`imap://reader:wrong-word@127.0.0.1:${server.port}`, { auth: undefined }));
  expect(await errorOf(wrong)).toContain('refuses the login');
  expect(JSON.stringify([wrong.logs, await wrong.runtime.router.getFeeds()])).not.toContain('wrong-word');
});

test('TLS and STARTTLS verify the server, and a server without STARTTLS gets no password', async () => {
  const files = await certificateFiles('mail');
  const [server, plain] = [await startDovecot(files), await startDovecot()];
  await server.deliver(titled('private'));
  const tls = { ca: 'mail.crt' };
  for (const url of [`imaps://127.0.0.1:${server.securePort}`, at(server.port)]) {
    await subjectsUpTo(await startRouter(config(url, { tls }), { files }), 'private');
  }
  const untrusting = await startRouter(config(`imaps://127.0.0.1:${server.securePort}`));
  expect(await until(async () => (await health(untrusting)).last_error)).toContain('tls: { ca: FILE }');

  let sent = '';
  const relay = await startRelay(plain.port, (bytes) => {
    sent += bytes;
    return true;
  });
  const insisting = await startRouter(config(`imap://${relay.address}`, { tls }), { files });
  expect(await until(async () => (await health(insisting)).last_error)).toContain('STARTTLS');
  expect(sent).not.toMatch(/LOGIN|AUTHENTICATE/);
});

test('old mail that is filed into the folder is backfill, and mail from a long outage is news', async () => {
  const server = await startDovecot();
  const [clock, hour] = [new TestClock(), 3_600_000];
  const receive = (subject: string, hoursAgo: number) =>
    server.asUser((client) => client.append('INBOX', titled(subject)[0], [], new Date(clock.now() - hoursAgo * hour)));
  const first = await startRouter(config(at(server.port)), { clock });
  await connected(first);
  await receive('filed', 25);
  await receive('late', 23);
  await subjectsUpTo(first, 'late');
  await first.stop();
  await clock.advance(240 * hour);
  await receive('missed', 200);
  const second = await startRouter(config(at(server.port)), { clock, folder: first.folder });
  await subjectsUpTo(second, 'missed');
  const arrivals = await second.main.storage.getArrivals({ count: 10 });
  expect(arrivals.map(({ origin }) => origin)).toEqual(['backfill', 'live', 'live']);
});

test.each(['this', 'an earlier'])(
  'a resync that rewrites headers repeats nothing that %s release took',
  async (release) => {
    const server = await startDovecot();
    const synced = (sync: number) => [
      mail({ 'X-Pm-Gluon-Id': `${sync}a`, Subject: 'Tides', Date: 'Mon, 2 Mar 2020 08:00:00 +0000' }),
      mail({ 'X-Pm-Gluon-Id': `${sync}b`, Subject: 'Alarm', Received: 'by mx; 2 Mar 2020 09:00 +0000' }),
      mail({ 'X-Pm-Gluon-Id': `${sync}c`, Subject: 'Alarm', Received: 'by mx; 2 Mar 2020 10:00 +0000' }),
      ...titled(`sync ${sync}`),
    ];
    const folder = folderWith({});
    const runUpTo = async (last: string) => {
      const router = await startRouter(config(at(server.port, 'News')), { folder });
      await subjectsUpTo(router, last);
      return router;
    };
    await server.asUser((client) => client.mailboxCreate('News'));
    await server.deliver(synced(1), 'News');
    const first = await runUpTo('sync 1');
    if (release !== 'this') await forgetFingerprints(first);
    await first.stop();
    await server.deliver(titled('between'), 'News');
    await (await runUpTo('between')).stop();

    await server.asUser(async (client) => (await client.mailboxDelete('News')) && client.mailboxCreate('News'));
    await server.deliver(synced(2), 'News');
    const statuses = await arrived(await runUpTo('sync 2'));
    expect(statuses.map(({ text }) => text)).toEqual(['Tides', 'Alarm', 'Alarm', 'sync 1', 'between', 'sync 2']);
    const [source] = synced(1);
    const wholeHash = createHash('sha256').update(`${source.length} `).update(source).digest('hex').slice(0, 32);
    expect(statuses[0].id).toContain(`mail:${wholeHash}`);
  },
);

test('an empty folder is not searched, as Proton Bridge refuses that', async () => {
  const server = await startDovecot();
  let [isEmpty, isIdle] = [true, false];
  const relay = await startRelay(server.port, (sent, client) => {
    isIdle ||= sent.includes(' IDLE');
    const [, tag] = /^(\S+) UID SEARCH/.exec(`${sent}`) ?? [];
    return !(isEmpty && tag && client.write(`${tag} NO no such message\r\n`));
  });
  const router = await startRouter(config(`imap://${relay.address}`), { clock: new TestClock() });
  await until(async () => isIdle || (await health(router)).last_error);
  expect((await health(router)).last_error).toBeNull();
  isEmpty = false;
  await server.deliver(titled('first'));
  expect(await subjectsUpTo(router, 'first')).toEqual(['first']);
});

test('a wrong password is tried again only after minutes', async () => {
  const server = await startDovecot();
  const clock = new TestClock();
  const router = await startRouter(config(at(server.port), { auth: { ...LOGIN, password: 'wrong' } }), { clock });
  const refusals = () => router.logs.filter((line) => line.includes('refuses the login'));
  expect(await until(() => refusals()[0])).toContain('trying again in 300s');
  await clock.advance(300_000);
  await until(() => refusals().length === 2);
});
