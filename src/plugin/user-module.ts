import { existsSync } from 'node:fs';
import { dirname, extname, isAbsolute, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { createJiti, Jiti } from 'jiti';
import { cacheFolder } from '../system/cache-folder.ts';
import { digest } from '../system/digest.ts';
import { lazyModule } from '../system/lazy.ts';
import { messageWithLine, notePluginFile } from '../system/plugin-lines.ts';
import { setThreadLoader } from '../system/thread/worker.ts';
import { freshModules, type Imports, isLocal, readWithImports } from './imports.ts';

const SOURCE_FILE = /\.[cm]?[jt]s$/;

const library = lazyModule<{ createJiti: typeof createJiti }>('jiti');

export interface UserModule {
  exported: unknown;
  /** A digest of the module's source code and of the local files that it imports. */
  version: string;
  /** The names of the module and its local imports, relative to the config's folder, as they appear in messages. */
  fileNames: string[];
}

/** Imports a user's file or package afresh. The module's local files are added to `files`, even if the import fails. */
export async function importUserModule(
  specifier: string,
  folder: string,
  files: string[],
  moreModules: object = {},
): Promise<UserModule> {
  const jiti = await createLoader(folder, moreModules);
  const filename = locate(jiti, specifier, folder);
  if (isLocal(filename)) files.push(filename);
  if (!existsSync(filename)) throw new Error(`there is no file ${filename}`);
  const imports = readWithImports(jiti, filename);
  const { sources, missing } = imports;
  files.push(...[...sources.keys(), ...missing].filter((file) => file !== filename && isLocal(file)));
  for (const file of sources.keys()) {
    notePluginFile(file, relative(folder, file));
    setThreadLoader(file, import.meta.url);
  }

  try {
    const module = await evaluate(jiti, filename, imports);
    const exported = (module as { default?: unknown } | undefined)?.default ?? module;
    const fileNames = Array.from(sources.keys(), (file) => relative(folder, file));
    return { exported, version: digest([...sources.values()].join('\0')), fileNames };
  } catch (error) {
    throw new Error(messageWithLine(error), { cause: error });
  }
}

/**
 * Loads a plugin's file, given by its path or URL, in a `Thread` that the plugin has started. Returns all its exports.
 */
export async function importInThread(module: string): Promise<unknown> {
  const filename = isAbsolute(module) ? module : fileURLToPath(module);
  const jiti = await createLoader(dirname(filename), {});
  return evaluate(jiti, filename, readWithImports(jiti, filename));
}

/** Evaluates a module with jiti, because Node's own loader would cache it for ever and could not supply `busybird`. */
function evaluate(jiti: Jiti, filename: string, imports: Imports): unknown {
  const options = { filename, async: true, forceTranspile: true, cache: freshModules(jiti, imports) };
  return jiti.evalModule(imports.sources.get(filename) ?? '', options);
}

/**
 * Creates a loader that gives plugins this process's `busybird` and `rxjs`, even if other copies are installed near
 * them.
 */
async function createLoader(folder: string, moreModules: object): Promise<Jiti> {
  const busybird: unknown = await import(new URL(`../index${extname(import.meta.url)}`, import.meta.url).href);
  await import('./spawn-sync.ts');
  const virtualModules = { busybird, ...moreModules };
  for (const name of ['rxjs', 'rxjs/operators']) {
    Object.defineProperty(virtualModules, name, { get: lazyModule(name), enumerable: true });
  }
  return library().createJiti(join(folder, 'busybird.yaml'), {
    virtualModules,
    moduleCache: false,
    fsCache: cacheFolder('plugins'),
  });
}

function locate(jiti: Jiti, specifier: string, folder: string): string {
  const path = resolve(folder, specifier);
  if (SOURCE_FILE.test(path) && existsSync(path)) return path;
  const url = jiti.esmResolve(specifier, { try: true });
  if (url) return fileURLToPath(url);
  if (specifier.startsWith('.') || isAbsolute(specifier) || SOURCE_FILE.test(specifier)) return path;
  throw new Error(`no such package is installed in ${folder}; a local file starts with ./`);
}
