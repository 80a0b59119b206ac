import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isOurs, LIBRARY } from './layout.js';

/** The packages that it takes to read a config, except two large ones that are one file each. All others are loaded from node_modules. */
const INLINED = /^(@marcbachmann\/cel-js|ajv|commander|entities|yaml)(\/|$)/;
const RXJS = '\0rxjs';

/** Decides where the code of each package comes from. */
export const packages = {
  name: 'packages',
  resolveId(specifier, importer = '') {
    if (specifier === 'busybird') return LIBRARY;
    if (specifier === 'rxjs') return RXJS;
    return isOurs(importer) && !specifier.startsWith('.') && !INLINED.test(specifier) ? false : undefined;
  },
  load: (id) => (id === RXJS ? rxjsByParts() : undefined),
  // The bundler follows a `require`, and runs the package only once that is called.
  transform: (code) =>
    code.replace(/\blazyModule\('([^']+)'\)/g, (call, specifier) =>
      INLINED.test(specifier) ? `((loaded) => () => (loaded ??= require('${specifier}')))()` : call,
    ),
};

/** RxJS stays the installed one, which users import too. Its index would load every operator; this, only those in use. */
function rxjsByParts() {
  const index = readFileSync('node_modules/rxjs/dist/esm/index.js', 'utf8');
  const parts = [...index.matchAll(/^export \{ (.+) \} from '\.\/(.+)';/gm)].flatMap(([, names, path]) =>
    names.split(', ').map((name) => `export const ${name} = /* @__PURE__ */ part('rxjs/${path}', '${name}');`),
  );
  return `import { createRequire } from 'node:module';
    const load = createRequire(import.meta.url);
    const part = (path, name) => load(path)[name];
    ${parts.join('\n')}`;
}

/** The licences of the packages that these files belong to, which have to travel with their code. */
export function licencesOf(files) {
  const folders = new Set(files.map((file) => /^.*node_modules.(@[^\\/]+.)?[^\\/]+/.exec(file)[0]));
  const licenceIn = (folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${basename(folder)}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
  };
  return [...folders].sort().map(licenceIn).join('\n\n');
}
