import { once } from 'node:events';
import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished, test } from 'vitest';
import { busybird, spawnCommand } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';
import { startOAuthServer } from '../../support/oauth-server.ts';
import { rss, startSite } from '../../support/site.ts';

async function setUp() {
  const server = await startOAuthServer();
  const site = await startSite(async ({ headers, url }, response) => {
    const owner = await server.ownerOf(headers.authorization);
    response.statusCode = owner ? (site.isBroken ? 500 : 200) : 401;
    return rss([`${url} for ${owner}`]);
  });
  const input = (path = '/a') => ({ type: 'rss', url: site.url + path, auth: { oauth2: server.app }, to: 'home' });
  const configOf = (inputs) => ({ 'busybird.yaml': { timelines: { home: {} }, inputs } });
  const folder = folderWith(configOf({ news: input() }));
  const run = async (...args: string[]) => {
    const { stdout, stderr } = await busybird(folder, ['--log-level', 'debug', ...args]);
    return stdout + stderr;
  };
  return { server, site, folder, run, input, configure: (inputs) => write(folder, configOf(inputs)) };
}

test('a rotated token outlasts a failed poll and a preview, and a dead one says to log in again', async () => {
  const { server, site, folder, run } = await setUp();
  expect(await run('poll')).toContain('it has no login yet; run "busybird login news"');
  const login = await server.logIn(folder, 'news');
  expect(login.code).toBe(0);
  let said = login.stdout + login.stderr;

  await server.revokeAccess();
  site.isBroken = true;
  said += await run('poll');
  expect(said).toContain('HTTP 500');
  site.isBroken = false;
  await server.revokeAccess();
  expect(await run('preview', '--all')).toContain('/a for reader');
  await server.revokeAccess();
  said += await run('poll');
  expect(server.types()).toEqual(['authorization_code', 'refresh_token', 'refresh_token', 'refresh_token']);

  await server.revokeAccess();
  await server.revokeRefresh();
  said += await run('poll');
  expect(said).toMatch(/invalid_grant.*log in again: run "busybird login news"/);
  said += await run('export', 'jsonl');
  expect(said).toContain('/a for reader');
  for (const { access_token, refresh_token } of server.issued)
    for (const token of [access_token, refresh_token]) expect(said).not.toContain(token);
}, 60_000);

test('processes that want a new token at once cause one refresh, also after one was killed at it', async () => {
  const { server, site, folder, run } = await setUp();
  await server.logIn(folder, 'news');
  await server.revokeAccess();

  const victim = spawnCommand(folder, ['preview']);
  server.hooks.beforeToken = () => victim.kill('SIGKILL').then(() => new Promise(() => undefined));
  await victim.exited;

  const allRefused = new Promise<void>((resolve) => {
    let count = 0;
    site.server.on('request', () => ++count === 3 && resolve());
  });
  server.hooks.beforeToken = () => allRefused;
  for (const said of await Promise.all([1, 2, 3].map(() => run('preview', '--all'))))
    expect(said).toContain('/a for reader');
  expect(server.types()).toEqual(['authorization_code', 'refresh_token']);
}, 60_000);

test('each input has a login of its own, which may be pasted and outlasts a new name', async () => {
  const { server, folder, run, input, configure } = await setUp();
  configure({ mine: input('/a'), theirs: input('/b') });
  await server.logIn(folder, 'mine', 'me');
  const login = await server.beginLogin(folder, 'theirs', '--redirect-uri', 'https://app.example/done');
  login.child.stdin.end(`${await server.visit(login.address, 'them')}\n`);
  expect((await login.exited).code).toBe(0);

  configure({ renamed: input('/a'), theirs: input('/b') });
  const said = await run('preview', '--all');
  expect(said).toContain('/a for me');
  expect(said).toContain('/b for them');
  expect(await run('login', 'mine')).toContain('these have it: renamed, theirs');
}, 60_000);

test('a redirect with another state is ignored, and a refusal ends the login', async () => {
  const { server, folder } = await setUp();
  const { address, exited } = await server.beginLogin(folder, 'news');
  const query = new URL(address).searchParams;
  expect(query.get('code_challenge_method')).toBe('S256');
  expect((await fetch(`${query.get('redirect_uri')}?code=x&state=other`)).status).toBe(400);
  await fetch(`${query.get('redirect_uri')}?error=access_denied&state=${query.get('state')}`);
  expect(await exited).toMatchObject({ code: 1, stderr: expect.stringContaining('refuses the login: access_denied') });
});

test('email logs in by XOAUTH2, and renews a token that is refused', async () => {
  const server = await startOAuthServer();
  const senders = [];
  const smtp = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    allowInsecureAuth: true,
    authMethods: ['PLAIN', 'XOAUTH2'],
    async onAuth({ username, accessToken }, _, done) {
      const isRight = (await server.ownerOf(accessToken)) === username;
      done(null, isRight ? { user: username } : { data: { status: '401', schemes: 'bearer' } });
    },
    onData: (stream, { user }, done) => stream.resume().on('end', () => senders.push(user) && done()),
  });
  await once(smtp.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => smtp.close());
  const { port } = smtp.server.address();
  const mail = { type: 'email', host: '127.0.0.1', port, to: 'me@example.org', username: 'reader' };
  const folder = folderWith({
    'busybird.yaml': { timelines: { home: {} }, outputs: { mail: { ...mail, auth: { oauth2: server.app } } } },
  });
  await server.logIn(folder, 'mail');
  await server.revokeAccess();
  expect(await busybird(folder, ['send', 'mail'])).toMatchObject({ code: 0 });
  expect(senders).toEqual(['reader']);
  expect(server.types()).toEqual(['authorization_code', 'refresh_token']);
}, 60_000);
