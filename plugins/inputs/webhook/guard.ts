import type { Clock } from 'busybird';
import type { FastifyRequest } from 'fastify';
import { headersOf } from './senders/message.ts';
import type { WebhookSender } from './senders/sender.ts';
import { isSame } from './senders/signatures.ts';

const WAYS_TO_SHOW = 'as a bearer token, a basic-auth password or the end of the path';

class WebhookRefusal extends Error {
  constructor(
    message: string,
    readonly statusCode = 401,
  ) {
    super(message);
  }
}

/**
 * Turns away the requests that do not prove the secret. Unlike the server's own guard, it never slows an address down:
 * behind a proxy, the right sender shares its address with every wrong one.
 */
export class Guard {
  constructor(
    private readonly sender: WebhookSender,
    private readonly secret: string | undefined,
    private readonly clock: Clock,
  ) {}

  /** Refuses what no body could put right, so that such a body takes up no room. */
  checkHead(request: FastifyRequest): void {
    const { signature } = this.sender;
    if (this.secret === undefined) {
      // The server lets the read token make a GET, but a ping moves a deadline.
      if (!request.mayWrite) throw new WebhookRefusal('the read token may only read', 403);
      return;
    }
    if (this.#showsSecret(request, this.secret) || signature?.isIn(headersOf(request))) return;
    if (signature?.isRequired) throw new WebhookRefusal(`it needs a signature in ${signature.header}`);
    throw new WebhookRefusal(
      this.#shownIn(request).length > 0 ? 'the secret is wrong' : `it needs the secret, ${WAYS_TO_SHOW}`,
    );
  }

  checkBody(request: FastifyRequest, body: Buffer): void {
    const { secret, sender, clock } = this;
    if (secret === undefined || this.#showsSecret(request, secret)) return;
    const verdict = sender.signature?.verify({ headers: headersOf(request), body, secret, now: clock.now() });
    if (verdict === 'stale')
      throw new WebhookRefusal('the signature is right, but its time is over 5 minutes from this clock');
    if (verdict !== 'right') throw new WebhookRefusal('the signature is wrong; is the secret the same on both sides?');
  }

  #showsSecret(request: FastifyRequest, secret: string): boolean {
    return !this.sender.signature?.isRequired && this.#shownIn(request).some((shown) => isSame(shown, secret));
  }

  /** All that the request offers as the secret. A proxy may have put its own login in `Authorization`. */
  #shownIn(request: FastifyRequest): Buffer[] {
    const headers = headersOf(request);
    const [, scheme = '', credentials = ''] = /^(bearer|basic) +(.*)$/i.exec(headers.authorization ?? '') ?? [];
    const login = Buffer.from(credentials, 'base64');
    return [
      /basic/i.test(scheme) ? login.subarray(login.indexOf(':') + 1) : Buffer.from(credentials, 'latin1'),
      Buffer.from(headers[this.sender.secretHeader ?? ''] ?? '', 'latin1'),
      Buffer.from((request.params as { '*'?: string })['*'] ?? ''),
    ].filter(({ length }) => length > 0);
  }
}
