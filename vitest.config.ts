import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^busybird$/, replacement: source('src/index.ts') },
      { find: /^busybird\/testing$/, replacement: source('src/testing/index.ts') },
    ],
  },
  test: { maxWorkers: 2, include: ['test/**/*.test.ts'], testTimeout: 60_000, hookTimeout: 60_000 },
});
