import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { policyWith, readAsset } from './assets.ts';
import { sendDocument } from './document.ts';
import { html, Markup } from './markup.ts';

/** Answers a page that needs the token with a form, and trades the token for a cookie. */
export function askForToken(app: FastifyInstance): void {
  app.setErrorHandler((error: FastifyError, request, reply) => {
    if (error.statusCode !== 401 || !request.headers.accept?.includes('text/html')) throw error;
    return sendForm(reply.code(401), request.url, false);
  });

  // These routes ask for no token, so `mayWrite` is set only where the server has none.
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

/** Whatever it is given, the result leads to this site. */
function ownPath(address: string): string {
  const url = URL.parse(address, 'http://localhost');
  url?.searchParams.delete('token');
  return url ? `/${url.pathname.replace(/^[/\\]+/, '')}${url.search}` : '/';
}

/** The style is inline, as assets need the token too. Under `no-referrer`, a form would be sent with a null Origin. */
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
