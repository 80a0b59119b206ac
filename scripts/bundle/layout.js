import { join, relative, resolve, sep } from 'node:path';

export const DIST = resolve('dist');
export const BUNDLE = join(DIST, 'src/bundle');
export const LIBRARY = join(DIST, 'src/index.js');

/** The id of a virtual module that exports the URL of dist/. Its code ends up in the BUNDLE folder. */
const ROOT_MODULE = '\0root';

export const pathOf = (file) => relative(DIST, file).replaceAll(sep, '/');
export const isOurs = (file) => file.startsWith(DIST + sep);
export const isPackage = (file) => !isOurs(file) && file.includes(`${sep}node_modules${sep}`);

/**
 * A bundler plugin that makes `import.meta.url` refer to a module's original path in dist/, so that the module still
 * finds its neighbouring files after its code has moved into a bundle.
 */
export const originalUrls = {
  name: 'original-urls',
  resolveId: (specifier) => (specifier === 'busybird:root' ? ROOT_MODULE : undefined),
  load: (id) => (id === ROOT_MODULE ? "export const DIST_URL = new URL('../../', import.meta.url);" : undefined),
  transform(code, file) {
    if (!isOurs(file) || !code.includes('import.meta.url')) return undefined;
    const placed = code.replaceAll('import.meta.url', `new URL('${pathOf(file)}', DIST_URL).href`);
    return `${placed}\nimport { DIST_URL } from 'busybird:root';`;
  },
};
