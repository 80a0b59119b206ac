// Bundles the compiled modules in dist/ into a few files; see "The package" in docs/architecture.md for the reason.
// Each module's own path remains as a file that re-exports from the bundle, so there is still one instance of each
// module.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { BUNDLE, DIST, isPackage, LIBRARY, originalUrls, pathOf } from './layout.js';
import { licencesOf, packages } from './packages.js';
import { standaloneFiles } from './standalone.js';

const modules = readdirSync(DIST, { recursive: true })
  .map((name) => join(DIST, name))
  .filter((file) => file.endsWith('.js') && !pathOf(file).includes('/browser/'));

const CORE = [LIBRARY, join(DIST, 'src/cli/invocation.js')];

/** Each group becomes one file. It holds the group's members and every import that no earlier group has taken. */
const groups = [
  { name: 'core', test: (file) => CORE.includes(file) || isPackage(file) },
  ...modules.flatMap((index) => {
    const [, kind, name] = /^plugins\/(\w+)\/([\w-]+)\/index\.js$/.exec(pathOf(index)) ?? [];
    return name ? { name: `${kind}-${name}`, test: (file) => file === index } : [];
  }),
];

const standalone = await standaloneFiles();
const { output } = await build({
  input: Object.fromEntries(modules.map((file) => [pathOf(file).slice(0, -'.js'.length), file])),
  platform: 'node',
  plugins: [originalUrls, packages],
  preserveEntrySignatures: 'allow-extension',
  checks: { ineffectiveDynamicImport: false, pluginTimings: false },
  output: {
    dir: DIST,
    chunkFileNames: `${pathOf(BUNDLE)}/[name].js`,
    comments: false,
    minifyInternalExports: false,
    codeSplitting: { groups: groups.map((group, index) => ({ ...group, priority: groups.length - index })) },
  },
});

for (const { file, code } of standalone) writeFileSync(file, code);

const core = output.find(({ name }) => name === 'core');
writeFileSync(join(BUNDLE, 'LICENSES.txt'), licencesOf(core.moduleIds.filter(isPackage)));
