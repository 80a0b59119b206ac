import { readdirSync } from 'node:fs';
import { extname } from 'node:path';
import { describe } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import type { Plugin, PluginKind } from './contract.ts';
import { LMDB_PLUGIN, MEMORY_PLUGIN } from './storages.ts';
import { importUserModule } from './user-module.ts';

export const KINDS: readonly PluginKind[] = ['input', 'filter', 'output', 'storage'];

/** The extension of the built-in plugins' files: `.js` in a build, and `.ts` when the tests run the source. */
const EXTENSION = extname(import.meta.url);

/** Caches the listing of each kind's plugin folder, so that it is read once however many components a config has. */
const listings = new Map<PluginKind, Map<string, URL>>();

/**
 * The plugins that one config can name. A user's plugin takes precedence over a built-in of the same name, so that
 * adding a built-in never breaks a config.
 */
export class Registry {
  /** The files of local plugins. */
  readonly files: string[] = [];
  readonly #own = new Map<string, { plugin: Plugin; version: string; fileNames: string[] }>();
  readonly #builtIn = new Map<URL, Promise<{ default: Plugin }>>();

  /** Loads a file or a package, whose default export is a plugin or a list of them. */
  async load(specifier: string, folder: string): Promise<void> {
    const { exported, version, fileNames } = await importUserModule(specifier, folder, this.files);
    for (const plugin of [exported].flat()) {
      if (!isPlugin(plugin)) {
        throw new Error(
          `its default export is ${describe(plugin)}, not the result of defineFilter, defineInput, defineOutput or defineStorage with a name and a create function`,
        );
      }
      this.add(plugin, version, fileNames);
    }
  }

  add(plugin: Plugin, version: string, fileNames: string[] = []): void {
    const key = `${plugin.kind} "${plugin.name}"`;
    if (this.#own.has(key)) throw new Error(`another plugin already defines the ${key}`);
    this.#own.set(key, { plugin, version, fileNames });
  }

  get hasOwn(): boolean {
    return this.#own.size > 0;
  }

  /** Returns the user's plugins that are defined in this file, or whose code imports it. */
  madeFrom(fileName: string): Plugin[] {
    return [...this.#own.values()].filter(({ fileNames }) => fileNames.includes(fileName)).map(({ plugin }) => plugin);
  }

  /** Imports every plugin that a config could name. */
  async all(): Promise<Plugin[]> {
    const found = await Promise.all(KINDS.flatMap((kind) => this.names(kind).map((name) => this.find(kind, name))));
    return found.filter((plugin) => plugin !== undefined);
  }

  /** Finds a plugin by kind and name. A built-in is imported only when it is first requested. */
  async find<Kind extends PluginKind>(kind: Kind, name: string): Promise<Plugin<Kind> | undefined> {
    const own = this.#own.get(`${kind} "${name}"`)?.plugin;
    if (own) return own as Plugin<Kind>;
    if (kind === 'storage') return [LMDB_PLUGIN, MEMORY_PLUGIN].find((plugin) => plugin.name === name) as Plugin<Kind>;
    const url = builtIns(kind).get(name);
    if (url && !this.#builtIn.has(url)) this.#builtIn.set(url, import(url.href));
    return url && ((await this.#builtIn.get(url))?.default as Plugin<Kind>);
  }

  isBuiltIn({ kind, name }: Plugin): boolean {
    return !this.#own.has(`${kind} "${name}"`);
  }

  /** Returns a digest that changes when the plugin's source code changes. It is empty for a built-in. */
  versionOf({ kind, name }: Plugin): string {
    return this.#own.get(`${kind} "${name}"`)?.version ?? '';
  }

  names(kind: PluginKind): string[] {
    const own = [...this.#own.values()].filter(({ plugin }) => plugin.kind === kind).map(({ plugin }) => plugin.name);
    const builtIn = kind === 'storage' ? [LMDB_PLUGIN.name, MEMORY_PLUGIN.name] : builtIns(kind).keys();
    return [...new Set([...own, ...builtIn])].sort();
  }
}

function builtIns(kind: PluginKind): Map<string, URL> {
  const listing = listings.get(kind) ?? listBuiltIns(kind);
  listings.set(kind, listing);
  return listing;
}

function listBuiltIns(kind: PluginKind): Map<string, URL> {
  const folder = new URL(`../../plugins/${kind}s/`, import.meta.url);
  const found = new Map<string, URL>();
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const { name } = entry;
    if (entry.isDirectory()) found.set(name, new URL(`${name}/index${EXTENSION}`, folder));
    else if (extname(name) === EXTENSION) found.set(name.slice(0, -EXTENSION.length), new URL(name, folder));
  }
  return found;
}

function isPlugin(value: unknown): value is Plugin {
  return (
    isRecord(value) &&
    KINDS.some((kind) => kind === value.kind) &&
    typeof value.name === 'string' &&
    typeof value.create === 'function'
  );
}
