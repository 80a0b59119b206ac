import type { FastifyContextConfig, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { isLoopback } from '../../system/address.ts';
import type { Clock } from '../../system/clock.ts';
import {
  type AccessLevel,
  type ApiTokens,
  cookieFor,
  cookieIn,
  grantFor,
  grantForCookie,
  grantOf,
  isSameSecret,
} from './credentials.ts';
import { whenOver } from './limits.ts';
import { corsHeaders, isKnownHost, isOwnOrigin, type Origins } from './origins.ts';
import { HttpRefusal } from './refusal.ts';
import type { SignOuts } from './sign-outs.ts';
import { Throttle } from './throttle.ts';

/** The config's `server`. */
export interface ServerSettings extends ApiTokens, Origins {
  port: number;
  auth: 'token' | 'none';
  base_path: string;
}

const READING_METHODS = ['GET', 'HEAD', 'OPTIONS'];

/** Throws if these settings would let strangers in. */
export function checkExposure({ host, token, read_token, auth }: ServerSettings): void {
  if (read_token && !token) throw new Error('server.read_token guards nothing without server.token');
  if (token || auth === 'none' || isLoopback(host)) return;
  throw new Error(
    `others could reach ${host || 'this machine'}, so it needs server.token, or "server.auth: none" if a proxy guards it`,
  );
}

/** Decides who gets in, for every route and stream. A reload may replace its settings. */
export class Gate {
  readonly #throttle: Throttle;
  /** The long polls and streams that are open. */
  readonly #watchers = new Set<FastifyRequest>();
  #settings: ServerSettings;

  constructor(
    settings: ServerSettings,
    clock: Clock,
    private readonly signOuts: SignOuts,
  ) {
    this.#settings = settings;
    this.#throttle = new Throttle(clock);
  }

  get settings(): ServerSettings {
    return this.#settings;
  }

  /** Closes each open stream whose token has lost the access that it had. */
  set settings(next: ServerSettings) {
    const grantUnder = (request: FastifyRequest, tokens: ApiTokens): AccessLevel =>
      tokens.token ? grantOf(request, tokens, this.signOuts) : 'write';
    for (const request of this.#watchers) {
      if (grantUnder(request, next) !== grantUnder(request, this.#settings)) request.socket.destroy();
    }
    this.#settings = next;
  }

  /** Such as `/feeds`, or empty. */
  get basePath(): string {
    return this.settings.base_path === '/' ? '' : this.settings.base_path;
  }

  guard(app: FastifyInstance): void {
    const gate = this;
    app.decorateRequest('mayWrite', false);
    app.decorateRequest('basePath', { getter: () => this.basePath });
    app.decorateRequest('checkSecret', async function (this: FastifyRequest, given: string, secret: string) {
      const isRight = isSameSecret(given, secret);
      await gate.#throttle.attempt(this.ip, isRight);
      return isRight;
    });
    app.decorateReply('signIn', async function (this: FastifyReply, token: string) {
      const isRight = grantFor(token, gate.settings) !== 'wrong';
      await gate.#throttle.attempt(this.request.ip, isRight);
      this.header('set-cookie', cookieFor(this.request, isRight ? token : undefined));
      return isRight;
    });
    app.decorateReply('signOut', async function (this: FastifyReply) {
      this.header('set-cookie', cookieFor(this.request, undefined));
      await gate.#revoke(cookieIn(this.request));
    });
    app.addHook('onRequest', (request, reply, done) => {
      const { watcher, access } = request.routeOptions.config;
      if (watcher && !access && !request.socket.destroyed) {
        this.#watchers.add(request);
        whenOver(reply, () => this.#watchers.delete(request));
      }
      const waiting = this.#admit(request, reply, access);
      if (waiting) waiting.then(() => done(), done);
      else if (!reply.sent) done();
    });
  }

  /** Refuses a cookie from now on, and cuts off the streams that it opened. Only a valid cookie is worth storing. */
  async #revoke(cookie: string | undefined): Promise<void> {
    if (cookie === undefined || grantForCookie(cookie, this.settings) === 'wrong') return;
    for (const request of this.#watchers) if (cookieIn(request) === cookie) request.socket.destroy();
    await this.signOuts.add(cookie);
  }

  /** Throws or rejects with an `HttpRefusal`, sends a reply itself, or lets the request continue. */
  #admit(
    request: FastifyRequest,
    reply: FastifyReply,
    access: FastifyContextConfig['access'],
  ): Promise<void> | undefined {
    const { token } = this.settings;
    if (this.basePath && !this.#checkPrefix(request, reply)) return undefined;
    if (!token && access !== 'open' && !isKnownHost(request, this.settings)) {
      throw new HttpRefusal(403, `the host "${request.headers.host}" is unknown; name it in server.allowed_hosts`);
    }
    if (request.headers.origin !== undefined) this.#checkOrigin(request.headers.origin, request, reply);
    request.mayWrite = !token;
    if (!token || access || reply.sent) return undefined;

    const grant = grantOf(request, this.settings, this.signOuts);
    const waiting = grant === 'missing' ? undefined : this.#throttle.attempt(request.ip, grant !== 'wrong');
    return waiting ? waiting.then(() => enforce(grant, request)) : enforce(grant, request);
  }

  #checkPrefix(request: FastifyRequest, reply: FastifyReply): boolean {
    const { basePath } = this;
    if (request.originalUrl.startsWith(`${basePath}/`)) return true;
    if (request.originalUrl !== basePath) throw new HttpRefusal(404, `all routes are under ${basePath}/`);
    reply.redirect(`${basePath}/`);
    return false;
  }

  #checkOrigin(origin: string, request: FastifyRequest, reply: FastifyReply): void {
    const headers = corsHeaders(origin, this.settings);
    const isPreflight = request.method === 'OPTIONS' && 'access-control-request-method' in request.headers;
    const acts = isPreflight || request.ws || !READING_METHODS.includes(request.method);
    if (headers) reply.headers(headers);
    else if (acts && !isOwnOrigin(origin, request, this.settings)) {
      throw new HttpRefusal(403, `a page of ${origin} may not do this; name it in server.cors`);
    }
    if (isPreflight) reply.code(204).send();
  }
}

function enforce(grant: AccessLevel, request: FastifyRequest): undefined {
  request.mayWrite = grant === 'write';
  if (grant === 'write') return undefined;
  if (grant === 'read' && (READING_METHODS.includes(request.method) || request.routeOptions.config.checksMayWrite))
    return undefined;
  if (grant === 'read') throw new HttpRefusal(403, 'the read token may only read');
  // A browser answers a Basic challenge with a dialog, even when it was a script that asked.
  const isScript = request.headers['sec-fetch-dest'] === 'empty';
  const message =
    grant === 'wrong' ? 'the token is wrong' : 'it needs the token, as a bearer token or a basic-auth password';
  throw new HttpRefusal(401, message, { 'www-authenticate': `${isScript ? 'Bearer' : 'Basic'} realm="busybird"` });
}
