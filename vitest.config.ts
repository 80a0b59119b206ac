import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** These need real clients and servers, so only `npm run test:e2e` runs them. */
const CLIENTS = 'test/e2e/clients/*.test.ts';

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^busybird$/, replacement: source('src/index.ts') },
      { find: /^busybird\/testing$/, replacement: source('src/testing/index.ts') },
    ],
  },
  test: {
    maxWorkers: 2,
    // A test gives this package another TypeScript to import, which works only on what Vitest loads itself.
    server: { deps: { inline: ['openapi-typescript'] } },
    ...(mode === 'clients' ? { include: [CLIENTS] } : { include: ['test/**/*.test.ts'], exclude: [CLIENTS] }),
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
}));
