import type { Clock } from 'busybird';
import type { FastifyRequest } from 'fastify';
import { headersOf } from './senders/message.ts';
import type { WebhookSender } from './senders/sender.ts';
import { isSame } from './senders/signatures.ts';

const WAYS_TO_SHOW = 'as a bearer token, a basic-auth password or the end of the path';

export class WebhookRefusal extends Error {
  constructor(
    message: string,
    readonly statusCode = 401,
  ) {
    super(message);
  }
}

/**
 * Rejects requests that do not prove that they know the secret. Unlike the server's own guard, it never throttles an IP
 * address, because behind a proxy the real sender shares its address with every other client.
 */
export class Guard {
  constructor(
    private readonly sender: WebhookSender,
    private readonly secret: string | undefined,
    private readonly clock: Clock,
  ) {}

  /**
   * Rejects a request that must fail whatever its body is. This runs before the body is read, so the body uses no
   * memory.
   */
  checkHead(request: FastifyRequest): void {
    const { signature } = this.sender;
    if (this.secret === undefined) {
      // The server allows a GET with the read token, but here a GET is a ping, which postpones the input's silence
      // alert.
      if (!request.mayWrite) throw new WebhookRefusal('the read token may only read', 403);
      return;
    }
    if (this.#hasSecret(request, this.secret) || signature?.isIn(headersOf(request))) return;
    if (signature?.isRequired) throw new WebhookRefusal(`it needs a signature in ${signature.header}`);
    throw new WebhookRefusal(
      this.#secretsOfferedIn(request).length > 0 ? 'the secret is wrong' : `it needs the secret, ${WAYS_TO_SHOW}`,
    );
  }

  checkBody(request: FastifyRequest, body: Buffer): void {
    const { secret, sender, clock } = this;
    if (secret === undefined || this.#hasSecret(request, secret)) return;
    const verdict = sender.signature?.verify({ headers: headersOf(request), body, secret, now: clock.now() });
    if (verdict === 'stale')
      throw new WebhookRefusal('the signature is right, but its time is over 5 minutes from this clock');
    if (verdict !== 'right') throw new WebhookRefusal('the signature is wrong; is the secret the same on both sides?');
  }

  #hasSecret(request: FastifyRequest, secret: string): boolean {
    return (
      !this.sender.signature?.isRequired && this.#secretsOfferedIn(request).some((offered) => isSame(offered, secret))
    );
  }

  /**
   * Returns every value that the request offers as the secret. All are tried, as a proxy may have put its own login in
   * `Authorization`.
   */
  #secretsOfferedIn(request: FastifyRequest): Buffer[] {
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
