// Writes docs/reference/ from the schemas of the built plugins, and from the JSDoc of the public API.
import { mkdirSync, writeFileSync } from 'node:fs';
import { referencePage } from '../dist/src/cli/reference.js';
import { KINDS, Registry } from '../dist/src/plugin/registry.js';
import { apiPage } from './api-page.js';

const folder = new URL('../docs/reference/', import.meta.url);
const plugins = await new Registry().all();
mkdirSync(folder, { recursive: true });
for (const kind of KINDS) {
  const page = referencePage(
    kind,
    plugins.filter((plugin) => plugin.kind === kind),
  );
  writeFileSync(new URL(`${kind}s.md`, folder), page);
}
writeFileSync(new URL('api.md', folder), apiPage());
