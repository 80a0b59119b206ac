import { AUTH_OPTION, defineOutput, openReceipt, TLS_OPTION, tlsOptionsOf } from 'busybird';
import { letterFor } from './letter.ts';
import { explain, explainRecipients, isLoginRefused, type SmtpFailure } from './refusals.ts';

const TEMPLATE = { type: 'string', format: 'template' } as const;

export default defineOutput({
  name: 'email',
  description: 'Sends mail over SMTP, as text and as sanitised HTML.',
  details: `Port 465 uses TLS from the start, and any other STARTTLS if the server offers it. A password never leaves the machine
without TLS. The \`Message-ID\` is the same on every retry.

A digest is grouped by feed, highest level first, and gives each status its title as a link and 300 characters of its
content. A podcast episode links its enclosure, which is also its title's link if it has no other. With \`template\` or
\`html\`, that part of the mail is only what you wrote, once for each status, in order of arrival.

| The server's answer | What happens |
| --- | --- |
| Any 4xx, a quota (550 5.4.5), a full mailbox (552 5.2.2) | The mail is tried again, and later ones wait behind it |
| It refuses the login, the sender (554, not verified) or every recipient | The output pauses and keeps its backlog |
| The mail is too big (552 5.3.4), or its content is refused | That mail is set aside |
| It refuses one recipient for good and takes others | The others get the mail, and it is set aside for that one |
| Any other 5xx | That mail is set aside, and a run of identical answers pauses the output |

A retry goes only to the recipients that lack the mail, even after a restart. So after you mend or remove an address,
\`busybird retry\` sends nobody a second copy.`,
  example: `type: email
from: home
digest: 0 7 * * *
host: smtp.example.org
username: me@example.org
password: \${SMTP_PASSWORD}
to: me@example.org`,
  options: {
    type: 'object',
    properties: {
      to: { type: 'array', items: { type: 'string' }, minItems: 1, description: 'The recipients.' },
      sender: { type: 'string', description: 'The From address. Default: the first recipient.' },
      host: { type: 'string', description: 'The SMTP server.' },
      port: { type: 'integer', minimum: 1, maximum: 65535, default: 587, description: 'Its port.' },
      username: { type: 'string', description: 'For the server.' },
      password: { type: 'string', secret: true, description: 'For the server.' },
      auth: {
        ...AUTH_OPTION,
        required: [],
        description: 'Holds `oauth2`, for XOAUTH2. It may hold `username` and `password` too.',
      },
      tls: TLS_OPTION,
      subject: {
        ...TEMPLATE,
        default: '{% if count > 1 %}{{ count }} new statuses{% else %}{{ text }}{% endif %}',
        description: 'It sees the first status, and `count`.',
      },
      template: { ...TEMPLATE, description: 'The text for one status.' },
      html: { ...TEMPLATE, description: 'The HTML for one status. Write `{{ content_html | raw }}` for its content.' },
    },
    required: ['to', 'host'],
  },
  create({ to, sender = to[0], host, port, username, password, auth, tls, ...templates }, { state, main, http }) {
    const login = { username, password, ...auth };
    const { username: user, password: pass, oauth2 } = login;
    if (oauth2 && (!user || pass)) throw new Error('"auth.oauth2" needs a "username", and no "password"');
    const account = http.withAuth(login);
    const isLocal = /^(localhost|127\.[\d.]+|::1)$/.test(host);
    const server = {
      host,
      port,
      secure: port === 465,
      // A server on this machine rarely has a verifiable certificate, and the connection does not need TLS.
      ignoreTLS: isLocal && !tls,
      tls: tls && tlsOptionsOf(tls),
      requireTLS: !isLocal && user !== undefined,
      auth: user === undefined ? undefined : { user, pass },
      socketTimeout: 120_000,
      disableFileAccess: true,
      disableUrlAccess: true,
    };
    return {
      async deliver(statuses, delivery) {
        const { createTransport } = await import('nodemailer');
        const { default: MimeNode } = await import('nodemailer/lib/mime-node');
        // An item of `to` may hold a display name or several addresses. The server's replies refer to these bare
        // addresses.
        const recipients = new MimeNode().setEnvelope({ to }).getEnvelope().to;
        const receipt = await openReceipt(state, statuses, delivery);
        const owed = recipients.filter((address) => !receipt.served.includes(address));
        const othersHaveIt = owed.length < recipients.length;
        if (othersHaveIt && owed.length === 0) return receipt.close();
        const mail = {
          from: sender,
          to,
          envelope: { from: sender, to: owed },
          messageId: `<${delivery.id}@busybird>`,
          headers: { 'auto-submitted': 'auto-generated' },
          ...letterFor(statuses, delivery, templates, main),
        };
        const send = (accessToken: string | undefined) => {
          delivery.signal.throwIfAborted();
          const xoauth2 = accessToken && { auth: { type: 'OAuth2' as const, user, accessToken } };
          return createTransport({ ...server, ...xoauth2 }).sendMail(mail);
        };
        const { accepted, rejectedErrors = [] } = await account
          .withToken(send, isLoginRefused)
          .catch((error: SmtpFailure) => {
            // An error without a code, such as a failure to get an OAuth token, does not come from nodemailer.
            if (error.code === undefined) throw error;
            throw error.rejectedErrors?.length ? explainRecipients(error.rejectedErrors, othersHaveIt) : explain(error);
          });
        if (rejectedErrors.length === 0) return receipt.close(accepted);
        await receipt.add(accepted);
        throw explainRecipients(rejectedErrors, true);
      },
    };
  },
});
