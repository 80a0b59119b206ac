import { BusyError, type Context, type Emit, messageOf, type Session } from 'busybird';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { isCompressed, readBody } from './body.ts';
import { withoutCredentials } from './credentials.ts';
import { Guard, WebhookRefusal } from './guard.ts';
import { type Mapping, statusesOf } from './statuses.ts';

interface WebhookIntake {
  emit: Emit;
  session: Session;
}

/** The route of one `webhook` input, and the listener that stores the requests to that route. */
export class WebhookEndpoint {
  readonly url: string;
  /**
   * Resolves when the listener has started, or with undefined if the input stops first. After a reload the route is
   * served a moment before the listener starts. Requests wait rather than fail, because few senders retry.
   */
  readonly #intake: Promise<WebhookIntake | undefined>;
  #open: (intake: WebhookIntake | undefined) => void = () => undefined;

  constructor(
    private readonly options: Mapping & { secret: string | undefined },
    private readonly context: Context,
  ) {
    this.url = `/hooks/${context.name}`;
    this.#intake = new Promise((resolve) => (this.#open = resolve));
    context.signal.addEventListener('abort', () => this.#open(undefined));
  }

  listen(emit: Emit, session: Session): void {
    this.#open({ emit, session });
  }

  routes(app: FastifyInstance): void {
    const { sender, secret } = this.options;
    const guard = new Guard(sender, secret, this.context.clock);
    app.removeAllContentTypeParsers();
    app.addContentTypeParser('*', { parseAs: 'buffer' }, (_, body, done) => done(null, body));
    app.addHook('onRequest', async (request) => guard.checkHead(request));
    app.addHook('onError', async ({ ip }, _, { statusCode = 500, message }) => {
      if (statusCode < 500) (await this.#intake)?.session.report(`refused a request from ${ip}: ${message}`);
    });

    // In a Fastify path, a single colon starts a parameter, and a double colon is a literal one.
    const path = this.url.replaceAll(':', '::');
    for (const url of [path, secret === undefined ? `${path}/` : `${path}/*`]) {
      app.route({
        method: ['GET', 'POST', 'PUT'],
        url,
        config: { access: secret === undefined ? undefined : 'open' },
        handler: (request, reply) => this.#receive(request, reply, guard),
      });
    }
  }

  async #receive(request: FastifyRequest, reply: FastifyReply, guard: Guard): Promise<string> {
    const bytes = Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
    guard.checkBody(request, bytes);
    if (isCompressed(bytes, request.headers['content-encoding']))
      throw new WebhookRefusal('the body is compressed; turn compression off in the sender', 415);
    const intake = await this.#intake;
    if (!intake) throw new BusyError('the input is stopping');
    const { emit, session } = intake;

    const body = await readBody(bytes, request.headers['content-type'], session.report);
    const statuses = body
      ? await statusesOf(withoutCredentials(request, body, this.options.secret), this.options, session.report)
      : [];
    await (statuses.length > 0 ? emit(statuses, { retry: false }) : session.heartbeat()).catch((error: unknown) => {
      throw new BusyError(`it cannot be stored now: ${messageOf(error)}`);
    });
    reply.header('cache-control', 'no-store');
    // Senders that are written for Slack treat any other response body as a failure.
    return 'ok';
  }
}
