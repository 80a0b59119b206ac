import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Jiti, ModuleCache } from 'jiti';

const RELATIVE_IMPORT = /\b(from|import|require)\s*\(?\s*['"](\.\.?\/[^'"]+)['"]/g;
const JAVASCRIPT = /\.[cm]?js$/;
const MODULE_SYNTAX = /(?:^|[;}])\s*(?:import\s*[\s{*'"]|export\s*[\s{*])/m;

const nodeCache = createRequire(import.meta.url).cache;

/** A file, and every file that it imports by a relative path, directly or indirectly. */
export interface Imports {
  sources: Map<string, string>;
  /** The files that each file imports. */
  links: Map<string, string[]>;
  /** The files that are loaded with `require`, and so must load synchronously. */
  required: Set<string>;
  /** The imported files that do not exist yet. */
  missing: string[];
}

export function isLocal(file: string): boolean {
  return !file.includes(`${sep}node_modules${sep}`);
}

export function readWithImports(jiti: Jiti, entry: string): Imports {
  const imports: Imports = { sources: new Map(), links: new Map(), required: new Set(), missing: [] };
  const read = (file: string): void => {
    if (imports.sources.has(file)) return;
    const source = readFileSync(file, 'utf8');
    imports.sources.set(file, source);
    const named: string[] = [];
    imports.links.set(file, named);
    for (const [, keyword, specifier = ''] of source.matchAll(RELATIVE_IMPORT)) {
      const url = jiti.esmResolve(specifier, { try: true, parentURL: file });
      if (url) named.push(fileURLToPath(url));
      else imports.missing.push(resolve(dirname(file), specifier));
      if (url && keyword === 'require') imports.required.add(fileURLToPath(url));
    }
    for (const next of named) read(next);
  };
  read(entry);
  return imports;
}

/**
 * Builds a module cache that makes jiti evaluate local files afresh. jiti would pass JavaScript files to Node's
 * `import`, which caches modules for ever, but it checks this cache first. Each module is evaluated only when it is
 * first requested, as with a normal import.
 */
export function freshModules(jiti: Jiti, { sources, links, required }: Imports): ModuleCache {
  const cache: ModuleCache = {};
  for (const [filename, source] of sources) {
    if (!isLocal(filename)) continue;
    delete nodeCache[filename];
    if (!JAVASCRIPT.test(filename)) continue;

    const key = filename.replaceAll(sep, '/');
    const isModule = filename.endsWith('.mjs') || (filename.endsWith('.js') && MODULE_SYNTAX.test(source));
    const evaluate = (): unknown => {
      if (!isModule || required.has(filename)) return jiti.evalModule(source, { filename, cache });
      const loading = Promise.resolve(jiti.evalModule(source, { filename, cache, async: true, forceTranspile: true }));
      // jiti wraps the exports in a proxy, through which a real promise cannot be awaited, so a plain thenable is used.
      // biome-ignore lint/suspicious/noThenProperty: it is meant to be awaited
      const exports = { then: loading.then.bind(loading) };
      // By now jiti has cached the unfinished module. An import cycle needs that entry, but any other importer must
      // wait for the module to finish, so the entry is replaced.
      if (!isInCycle(filename, links)) cache[key] = { exports } as ModuleCache[string];
      return exports;
    };
    cache[key] = Object.defineProperty({}, 'exports', { get: evaluate }) as ModuleCache[string];
  }
  return cache;
}

function isInCycle(file: string, links: Imports['links']): boolean {
  const reached = new Set(links.get(file));
  for (const reachedFile of reached) for (const next of links.get(reachedFile) ?? []) reached.add(next);
  return reached.has(file);
}
