import { expect, test } from 'vitest';
import { until } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { startOAuthServer } from '../../support/oauth-server.ts';
import { startRouter } from '../../support/router.ts';
import { LOGIN, mail, startDovecot } from './dovecot.ts';

test('imap logs in to Dovecot by XOAUTH2, and renews a token that is refused', async () => {
  const oauth = await startOAuthServer();
  const server = await startDovecot(undefined, oauth.introspection);
  await server.deliver([mail({ Subject: 'Tides' })]);
  const auth = { username: LOGIN.username, oauth2: oauth.app };
  const config = {
    timelines: { home: {} },
    inputs: { mail: { type: 'imap', url: `imap://127.0.0.1:${server.port}`, auth, to: 'home' } },
  };
  const folder = folderWith({ 'busybird.yaml': config });
  await oauth.logIn(folder, 'mail', LOGIN.username);
  await oauth.revokeAccess();

  const router = await startRouter(config, { folder });
  const faults = () => router.logs.filter((line) => /^(?:warn|error)/.test(line));
  await until(async () => (await router.texts()).length > 0 || faults().length > 0);
  expect(faults()).toEqual([]);
  expect(await router.texts()).toEqual(['Tides']);
  expect(oauth.types()).toEqual(['authorization_code', 'refresh_token']);
});
