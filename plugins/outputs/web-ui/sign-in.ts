import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { policyWith, readAsset } from './assets.ts';
import { sendDocument } from './document.ts';
import { html, Markup } from './markup.ts';

/** Shows a sign-in form in place of a page that needs the token, and exchanges the token for a cookie. */
export function askForToken(app: FastifyInstance): void {
  app.setErrorHandler((error: FastifyError, request, reply) => {
    if (error.statusCode !== 401 || !request.headers.accept?.includes('text/html')) throw error;
    return sendForm(reply.code(401), request.url, false);
  });

  // These routes do not check the token, so `mayWrite` is true only if the server has no token configured.
  app.get('/ui/sign-in', { config: { access: 'own' } }, ({ mayWrite, basePath }, reply) =>
    mayWrite ? reply.redirect(`${basePath}/`, 303) : sendForm(reply, '/', false),
  );

  app.post('/ui/sign-out', { config: { access: 'own' } }, async (_, reply) => {
    await reply.signOut();
    return { error: null };
  });

  app.register(async (scope) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', { parseAs: 'string' }, (_, body, done) => done(null, body));
    scope.post<{ Body?: string }>('/ui/sign-in', { config: { access: 'own' } }, async ({ body, basePath }, reply) => {
      const form = new URLSearchParams(body);
      const next = ownPath(form.get('next') ?? '/');
      if (await reply.signIn(form.get('token')?.trim() ?? '')) return reply.redirect(basePath + next, 303);
      return sendForm(reply.code(401), next, true);
    });
  });
}

export function isSignedIn({ headers, socket }: FastifyRequest): boolean {
  return headers.cookie?.includes(`busybird_${socket.localPort}=`) ?? false;
}

/** Reduces any address to a path on this site, so that signing in cannot redirect to another site. */
function ownPath(address: string): string {
  const url = URL.parse(address, 'http://localhost');
  url?.searchParams.delete('token');
  return url ? `/${url.pathname.replace(/^[/\\]+/, '')}${url.search}` : '/';
}

/**
 * Sends the sign-in form. Its style is inline, because the style sheets need the token too. It sets its own referrer
 * policy, because under `no-referrer` the form would be posted with a null Origin.
 */
function sendForm(reply: FastifyReply, next: string, wasWrong: boolean): FastifyReply {
  const { bytes, digest } = readAsset('base.css');
  reply.headers({
    'www-authenticate': 'Bearer realm="busybird"',
    'content-security-policy': policyWith(`'sha256-${digest}'`),
  });
  const head = html`<meta name="referrer" content="same-origin"><style>${new Markup(`${bytes}`)}</style>`;
  const body = html`<body><main class="sign-in">
    <h1>busybird</h1>
    <form method="post" action="${reply.request.basePath}/ui/sign-in">
      <label for="token">Token</label>
      <input id="token" name="token" type="password" autocomplete="current-password" required autofocus>
      <input type="hidden" name="next" value="${ownPath(next)}">
      ${wasWrong && html`<p class="fault" role="alert">That is not the token.</p>`}
      <button class="primary">Sign in</button>
    </form>
    <p class="hint">It is <code>server.token</code> in the config. This browser will remember it.</p>
  </main></body>`;
  return sendDocument(reply, 'Sign in', head, body);
}
