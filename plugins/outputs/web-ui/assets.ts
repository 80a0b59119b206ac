import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { FastifyInstance } from 'fastify';

const FOLDER = new URL('./browser/', import.meta.url);
const TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Script and style come from the router alone. Only the images and media of statuses come from elsewhere. */
export function policyWith(styles: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src ${styles}`,
    "connect-src 'self'",
    "img-src 'self' https: http:",
    'media-src https: http:',
    "form-action 'self'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

export function readAsset(name: string): { text: string; digest: string } {
  const text = readFileSync(new URL(name, FOLDER), 'utf8');
  return { text, digest: createHash('sha256').update(text).digest('base64') };
}

export function assetRoutes(app: FastifyInstance): void {
  for (const name of readdirSync(FOLDER)) {
    const type = TYPES[extname(name)];
    if (!type) continue;
    app.get(`/ui/assets/${name}`, ({ headers }, reply) => {
      const { text, digest } = readAsset(name);
      reply.headers({ etag: `"${digest}"`, 'cache-control': 'no-cache' });
      return headers['if-none-match']?.includes(digest) ? reply.code(304).send() : reply.type(type).send(text);
    });
  }
}
