import { AUTH_OPTION, defineInput, serverOf, TLS_OPTION } from 'busybird';
import { LoginRefused } from './connection.ts';
import type { Unreadable } from './follow.ts';

export default defineInput({
  name: 'imap',
  description: 'Follows a mail folder, and makes a feed of each newsletter in it.',
  details: `The first run takes the latest 50 mails as backfill. After that new mail comes within seconds, and what came while the
router was down comes at its next start. [Newsletters](../newsletters.md) has the rest.`,
  example: `type: imap
url: imaps://mail.example.org/Newsletters
auth:
  username: me@example.org
  password: \${MAIL_PASSWORD}
to: home`,
  options: {
    type: 'object',
    properties: {
      url: {
        type: 'string',
        description:
          '`imaps://HOST/FOLDER`, or `imap://`, which insists on STARTTLS beyond loopback. Without a folder, it is INBOX.',
      },
      auth: AUTH_OPTION,
      tls: TLS_OPTION,
      mark_read: { type: 'boolean', default: false, description: 'Mark each mail as read once its status is stored.' },
      max_size: {
        type: 'string',
        format: 'size',
        default: '5MB',
        description: 'Of a larger mail only the text is fetched, and no more of it than this.',
      },
      timeout: {
        type: 'string',
        format: 'interval',
        default: '30s',
        description: 'For connecting, and for an answer.',
      },
    },
    required: ['url'],
  },
  create(options, context) {
    const server = serverOf(options, { imaps: 993, imap: 143 });
    if (!server.username || !(server.password || options.auth?.oauth2))
      throw new Error('it needs "auth", with a username and a password or "oauth2"');
    const unreadable: Unreadable = { uid: 0, attempts: 0 };
    return {
      url: options.url,
      async listen(emit, session) {
        const [{ Folder }, { follow }] = await Promise.all([import('./folder.ts'), import('./follow.ts')]);
        const folder = await context.http.withToken(
          (accessToken) => Folder.open({ ...server, accessToken }, options, context.clock, session.signal),
          (error) => error instanceof LoginRefused,
        );
        await follow({ folder, emit, session, context, options, unreadable });
      },
    };
  },
});
