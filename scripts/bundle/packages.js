import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isOurs, LIBRARY } from './layout.js';

/**
 * The packages that are copied into the bundle: those needed to read a config, except two large packages that are
 * already one file each. All other packages are loaded from node_modules.
 */
const INLINED = /^(@marcbachmann\/cel-js|ajv|commander|entities|yaml)(\/|$)/;
const RXJS = '\0rxjs';

/** A bundler plugin that decides whether each package is inlined or loaded from node_modules. */
export const packages = {
  name: 'packages',
  resolveId(specifier, importer = '') {
    if (specifier === 'busybird') return LIBRARY;
    if (specifier === 'rxjs') return RXJS;
    return isOurs(importer) && !specifier.startsWith('.') && !INLINED.test(specifier) ? false : undefined;
  },
  load: (id) => (id === RXJS ? rxjsIndexOfUsedParts() : undefined),
  // A lazily loaded package that is inlined needs a plain `require`: the bundler follows that call, and still runs the
  // package only when the call is made.
  transform: (code) =>
    code.replace(/\blazyModule\('([^']+)'\)/g, (call, specifier) =>
      INLINED.test(specifier) ? `((loaded) => () => (loaded ??= require('${specifier}')))()` : call,
    ),
};

/**
 * Generates a replacement for the index of RxJS that loads only the operators in use, where the real index loads them
 * all. RxJS is not inlined, because users import the installed copy too.
 */
function rxjsIndexOfUsedParts() {
  const index = readFileSync('node_modules/rxjs/dist/esm/index.js', 'utf8');
  const parts = [...index.matchAll(/^export \{ (.+) \} from '\.\/(.+)';/gm)].flatMap(([, names, path]) =>
    names.split(', ').map((name) => `export const ${name} = /* @__PURE__ */ part('rxjs/${path}', '${name}');`),
  );
  return `import { createRequire } from 'node:module';
    const load = createRequire(import.meta.url);
    const part = (path, name) => load(path)[name];
    ${parts.join('\n')}`;
}

/** Collects the licences of the packages that `files` belong to. They must be distributed with the inlined code. */
export function licencesOf(files) {
  const folders = new Set(files.map((file) => /^.*node_modules.(@[^\\/]+.)?[^\\/]+/.exec(file)[0]));
  const licenceIn = (folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${basename(folder)}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
  };
  return [...folders].sort().map(licenceIn).join('\n\n');
}
