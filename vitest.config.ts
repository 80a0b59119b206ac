import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** These run for long, or need real clients and servers, so only `npm run test:e2e` runs them. */
const E2E = 'test/e2e/**/*.test.ts';

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^busybird$/, replacement: source('src/index.ts') },
      { find: /^busybird\/testing$/, replacement: source('src/testing/index.ts') },
    ],
  },
  test: {
    // Tests spend a part of their time waiting for the disk and for other processes, so a core has room for more than one.
    maxWorkers: mode === 'e2e' ? 2 : 4,
    execArgv: ['--max-semi-space-size=32'],
    // A process for each file would spend a minute on loading the source again. So files share one, and must leave nothing behind.
    // The e2e files run for long enough to afford a process each.
    isolate: mode === 'e2e',
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
    // A test gives this package another TypeScript to import, which works only on what Vitest loads itself.
    server: { deps: { inline: ['openapi-typescript'] } },
    ...(mode === 'e2e' ? { include: [E2E] } : { include: ['test/**/*.test.ts'], exclude: [E2E] }),
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
}));
