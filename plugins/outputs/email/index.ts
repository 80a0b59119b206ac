import { DeliveryError, defineOutput, messageOf } from 'busybird';
import { createTransport } from 'nodemailer';
import { letterFor } from './letter.ts';

const TEMPLATE = { type: 'string', format: 'template' } as const;

export default defineOutput({
  name: 'email',
  description: 'Sends mail over SMTP, as text and as sanitised HTML.',
  details: `Port 465 uses TLS from the start, and any other STARTTLS if the server offers it. A password never leaves the machine
without TLS. The \`Message-ID\` is the same on every retry. A refused login, sender or recipient pauses the output.`,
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
  create({ to, sender = to[0], host, port, username, password, ...templates }, { log }) {
    const isLocal = /^(localhost|127\.[\d.]+|::1)$/.test(host);
    const transport = createTransport({
      host,
      port,
      secure: port === 465,
      // A server on this machine rarely has a certificate that can be verified, and needs none.
      ignoreTLS: isLocal,
      requireTLS: !isLocal && username !== undefined,
      auth: username === undefined ? undefined : { user: username, pass: password },
      socketTimeout: 120_000,
      disableFileAccess: true,
      disableUrlAccess: true,
    });
    return {
      async deliver(statuses, { id, timelines }) {
        const headers = { 'auto-submitted': 'auto-generated' };
        const mail = {
          from: sender,
          to,
          messageId: `<${id}@busybird>`,
          headers,
          ...letterFor(statuses, timelines, templates),
        };
        const { rejected = [] } = await transport.sendMail(mail).catch(explain);
        if (rejected.length > 0) log.warn(`the server refused the mail for ${rejected.join(', ')}`);
      },
    };
  },
});

/** In SMTP, 4xx passes and 5xx is final. Only an answer to the mail's own data is about that mail. */
function explain(error: { responseCode?: number; command?: string }): never {
  const { responseCode = 0, command } = error;
  if (responseCode < 500) throw error;
  throw new DeliveryError(command === 'DATA' || responseCode === 552 ? 'message' : 'destination', messageOf(error));
}
