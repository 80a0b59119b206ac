// Writes docs/reference/ from the schemas of the built plugins.
import { mkdirSync, writeFileSync } from 'node:fs';
import { referencePage } from '../dist/src/cli/reference.js';
import { KINDS, Registry } from '../dist/src/plugin/registry.js';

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
