import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { FastifyInstance } from 'fastify';

const FOLDER = new URL('./browser/', import.meta.url);
const TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
};
/** Route options for assets that need no token, because phones fetch the manifest and the icons without the cookie. */
const OPEN = { config: { access: 'open' } } as const;

/**
 * Returns the Content Security Policy. Scripts and styles come only from the router, and only the images and media of
 * statuses come from elsewhere.
 */
export function policyWith(styles: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src ${styles}`,
    "connect-src 'self'",
    "manifest-src 'self'",
    "img-src 'self' https: http: data:",
    'media-src https: http:',
    "form-action 'self'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

export function readAsset(name: string): { bytes: Buffer; digest: string } {
  const bytes = readFileSync(new URL(name, FOLDER));
  return { bytes, digest: createHash('sha256').update(bytes).digest('base64') };
}

export function assetRoutes(app: FastifyInstance): void {
  app.get('/ui/manifest.webmanifest', OPEN, ({ basePath }, reply) =>
    reply.type('application/manifest+json').send(JSON.stringify(manifestAt(basePath))),
  );
  for (const name of readdirSync(FOLDER)) {
    const type = TYPES[extname(name)];
    if (!type) continue;
    app.get(`/ui/assets/${name}`, name.startsWith('icon') ? OPEN : {}, ({ headers }, reply) => {
      const { bytes, digest } = readAsset(name);
      reply.headers({ etag: `"${digest}"`, 'cache-control': 'no-cache' });
      return headers['if-none-match']?.includes(digest) ? reply.code(304).send() : reply.type(type).send(bytes);
    });
  }
}

function manifestAt(base: string): object {
  return {
    name: 'busybird',
    short_name: 'busybird',
    start_url: `${base}/`,
    scope: `${base}/`,
    display: 'standalone',
    background_color: '#f6f5f1',
    theme_color: '#0f7466',
    icons: [192, 512].map((size) => ({
      src: `${base}/ui/assets/icon-${size}.png`,
      sizes: `${size}x${size}`,
      type: 'image/png',
      purpose: 'any maskable',
    })),
  };
}
