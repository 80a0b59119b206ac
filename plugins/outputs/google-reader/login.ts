import { createHmac, randomBytes } from 'node:crypto';
import type { State } from 'busybird';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { parametersOf, serve } from './request.ts';

const LOGIN = '/accounts/ClientLogin';

interface ReaderAccount {
  username: string;
  password: string;
}

/**
 * Exchanges the username and password for a token, and requires that token on every other call. The token is valid
 * until the username or password changes.
 */
export class Login {
  #token: Promise<string> | undefined;

  constructor(
    private readonly account: ReaderAccount,
    private readonly state: State,
  ) {}

  guard(app: FastifyInstance): void {
    const { username, password } = this.account;
    // Only the Authorization header is checked, because Reeder and FeedMe send a made-up write token in `T`.
    app.addHook('onRequest', async (request, reply) => {
      if (request.routeOptions.url === app.prefix + LOGIN) return;
      const given = /^GoogleLogin +auth="?([^"\s]+)/i.exec(request.headers.authorization ?? '')?.[1];
      if (given && (await request.checkSecret(given, await this.#getToken()))) return;
      return refuse(reply.header('google-bad-token', 'true'), 'Unauthorized');
    });

    app.post(LOGIN, async (request, reply) => {
      const form = parametersOf(request);
      const given = JSON.stringify([form.get('Email'), form.get('Passwd')]);
      const isRight = await request.checkSecret(given, JSON.stringify([username, password]));
      if (!isRight) return refuse(reply, 'Error=BadAuthentication\n');
      const token = await this.#getToken();
      return `SID=${token}\nLSID=${token}\nAuth=${token}\n`;
    });
    // Apps send the write token in forms, which end up in logs, so it differs from the token that grants access.
    serve(app, 'token', async () => sign(await this.#getToken(), 'write'));
    serve(app, 'user-info', () => ({ userId: '1', userName: username, userProfileId: '1', userEmail: username }));
  }

  #getToken(): Promise<string> {
    this.#token ??= this.#makeToken().catch((error: unknown) => {
      this.#token = undefined;
      throw error;
    });
    return this.#token;
  }

  /** The token is signed with a random key, so that the password cannot be recovered from a leaked token. */
  async #makeToken(): Promise<string> {
    const kept = await this.state.get<string>('key');
    const key = kept ?? randomBytes(32).toString('hex');
    if (!kept) await this.state.set('key', key);
    return sign(key, JSON.stringify([this.account.username, this.account.password]));
  }
}

/**
 * Returns an HMAC in hex rather than base64, because NetNewsWire discards a line with a second `=` and sends tokens
 * back unescaped.
 */
function sign(key: string, text: string): string {
  return createHmac('sha256', key).update(text).digest('hex');
}

function refuse(reply: FastifyReply, text: string): FastifyReply {
  return reply.code(401).send(text);
}
