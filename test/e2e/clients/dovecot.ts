import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { ImapFlow } from 'imapflow';
import { folderWith, write } from '../../support/folder.ts';
import { freePort, startDaemon } from './daemon.ts';

export const LOGIN = { username: 'reader', password: 'open-sesame' };

/** Dovecot refuses to handle mail as root, and anyone else has to play all its users. */
function usersOf(folder: string) {
  if (userInfo().uid === 0) return `userdb {\ndriver = static\nargs = uid=nobody gid=nogroup home=${folder}/mail/%u\n}`;
  const [user, group] = ['-un', '-gn'].map((flag) => String(execFileSync('id', [flag])).trim());
  return `default_login_user = ${user}\ndefault_internal_user = ${user}\ndefault_internal_group = ${group}
    first_valid_uid = 1\nuserdb {\ndriver = static\nargs = uid=${user} gid=${group} home=${folder}/mail/%u\n}`;
}

/**
 * A real Dovecot on loopback. With the files of a certificate named `mail`, it offers STARTTLS and a port for TLS.
 * With the address of an OAuth server's `introspection`, it takes XOAUTH2 too, and asks there about each token.
 */
export async function startDovecot(certificate?: object, introspection?: string) {
  const folder = folderWith({ ...certificate });
  const [port, securePort] = [await freePort(), certificate ? await freePort() : 0];
  mkdirSync(join(folder, 'mail'));
  chmodSync(folder, 0o755);
  chmodSync(join(folder, 'mail'), 0o777);
  const oauth = `auth_mechanisms = plain xoauth2
    passdb {\ndriver = oauth2\nmechanisms = xoauth2\nargs = ${folder}/oauth2.conf\n}`;
  write(folder, {
    'oauth2.conf': `introspection_url = ${introspection}\nintrospection_mode = post\nusername_attribute = sub
      active_attribute = active\nactive_value = true\n`,
    'dovecot.conf': `protocols = imap
      listen = 127.0.0.1
      base_dir = ${folder}/run
      state_dir = ${folder}/state
      log_path = ${folder}/log
      mail_location = maildir:~/Maildir
      mail_fsync = never
      auth_failure_delay = 0
      ${certificate ? `ssl_cert = <${folder}/mail.crt\nssl_key = <${folder}/mail.key` : 'ssl = no'}
      ${usersOf(folder)}
      ${introspection ? oauth : ''}
      passdb {\ndriver = static\nmechanisms = plain\nargs = password=${LOGIN.password}\n}
      service anvil {\nchroot =\nunix_listener anvil-auth-penalty {\nmode = 0\n}\n}
      service imap-login {
        chroot =
        inet_listener imap {\nport = ${port}\n}
        inet_listener imaps {\nport = ${securePort}\n}
      }\n`,
  });
  const start = () => startDaemon('dovecot', ['-F', '-c', join(folder, 'dovecot.conf')], port);
  const stop = await start();

  /** Does something as the user's mail program would. */
  async function asUser<T>(work: (client: ImapFlow) => Promise<T>) {
    const auth = { user: LOGIN.username, pass: LOGIN.password };
    const client = new ImapFlow({ host: '127.0.0.1', port, secure: false, doSTARTTLS: false, auth, logger: false });
    await client.connect();
    return work(client).finally(() => client.close());
  }
  return {
    port,
    securePort,
    start,
    stop,
    asUser,
    deliver: (mails: (string | Buffer)[], to: string | string[] = 'INBOX') =>
      asUser(async (client) => {
        for (const source of mails) await client.append(to as string, source);
      }),
    unread: () => asUser(async (client) => (await client.status('INBOX', { unseen: true })).unseen),
  };
}

/** A mail. Its text is written as Latin-1, so that a test can spell any byte. */
export function mail(headers: Record<string, string | undefined>, body = 'Hello.') {
  const all = { From: 'Tide Tables <news@tides.example>', ...headers };
  const lines = Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}`));
  return Buffer.from(`${lines.join('\n')}\n\n${body}\n`.replaceAll('\n', '\r\n'), 'latin1');
}

export function multipart(type: string, headers: Record<string, string>, parts: string[]) {
  const body = `${parts.map((part) => `--cut\n${part}\n`).join('')}--cut--`;
  return mail({ ...headers, 'Content-Type': `multipart/${type}; boundary=cut` }, body);
}
