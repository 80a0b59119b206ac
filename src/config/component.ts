import type { Plugin, PluginKind } from '../plugin/contract.ts';
import type { Schema } from '../plugin/options.ts';
import type { Registry } from '../plugin/registry.ts';
import { messageOf } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import { digest } from '../system/digest.ts';
import { stampOf } from '../system/stamp.ts';
import { unknown } from '../text/unknown.ts';
import type { Location } from './problems.ts';
import type { Reader, Reference } from './reader.ts';
import { componentSchema, RUNTIME_KEYS, type RuntimeKeys, runtimeSchema, YIELDING_KEYS } from './runtime-keys.ts';
import type { Path } from './source.ts';

const LATER_KEYS = ['title', 'on_change', 'was'];
/** The runtime's keys that stop applying when a plugin takes them over. */
const GIVEN_UP = ['when', ...YIELDING_KEYS, ...LATER_KEYS];

/** One use of a plugin in a config. */
export interface Component<Kind extends PluginKind = PluginKind> {
  name: string;
  plugin: Plugin<Kind>;
  /** The options that the plugin is given. */
  options: Record<string, unknown>;
  /** The keys that the runtime handles. */
  keys: RuntimeKeys<Kind>;
  references: Reference[];
  path: Path;
  location: Location;
  /**
   * For an output with an unset secret, the message that names it. The options and digests are then not the real ones.
   */
  lacks?: string;
  /** A digest of its type and the plugin's options, which a new name does not change. */
  identity: string;
  /** A digest of all the component's keys except its name and `enabled`. */
  likeness: string;
  /**
   * A digest of everything that the component is made from, except its filters. A reload keeps it running if this is
   * unchanged.
   */
  fingerprint: string;
  isBuiltIn: boolean;
  isEnabled: boolean;
}

/** Reads components against the schemas of their plugins. */
export class ComponentReader {
  /** True if a plugin failed to load. Unknown types are then not reported, as they may be that plugin's. */
  pluginsMissing = false;
  readonly #schemas = new Map<Plugin, Schema>();

  constructor(
    private readonly reader: Reader,
    private readonly registry: Registry,
  ) {}

  /** Gives undefined, and reports why, if it cannot tell which plugin is meant. */
  async read<Kind extends PluginKind>(
    kind: Kind,
    written: unknown,
    path: Path,
    name?: string,
  ): Promise<Component<Kind> | undefined> {
    if (!isRecord(written)) return undefined;
    const plugin = await this.#pluginFor(kind, written.type, path);
    // Whatever the plugin, the runtime's own keys can be checked.
    if (!plugin) this.reader.read(written, RUNTIME_KEYS[kind], path);
    const known = this.reader.references.length;
    const knownExpressions = this.reader.expressions.length;
    const values = plugin && this.#valuesOf(plugin, written, path);
    if (!plugin || !values) return undefined;

    const references = this.reader.references.slice(known);
    const runtime = runtimeSchema(plugin);
    const isOwn = (key: string): boolean => Object.hasOwn(plugin.options?.properties ?? {}, key);
    const isOption = (key: string): boolean =>
      isOwn(key) || !(key === 'type' || Object.hasOwn(runtime.properties ?? {}, key));
    const keys = pick(values, (key) => !isOption(key) || (isOwn(key) && !GIVEN_UP.includes(key)));
    // A plugin that accepts any key may have used one of these keys before the runtime gave it a meaning.
    const isOpenTo = (key: string): boolean =>
      Boolean(plugin.options?.additionalProperties) && LATER_KEYS.includes(key) && key in written;
    const isNaming = (key: string): boolean => key === 'was' || (kind === 'filter' && key === 'name' && !isOwn(key));
    const isSwitch = (key: string): boolean => key === 'enabled' && !isOption(key);
    return {
      name: name ?? (typeof written.name === 'string' && !isOwn('name') ? written.name : plugin.name),
      plugin,
      options: pick(values, (key) => isOption(key) || isOpenTo(key)),
      keys: keys as RuntimeKeys<Kind>,
      references,
      path,
      location: this.reader.source.locate(path),
      isBuiltIn: this.registry.isBuiltIn(plugin),
      isEnabled: keys.enabled !== false,
      lacks: this.reader.unset.of(path),
      identity: digest(JSON.stringify([plugin.name, sortedEntries(pick(written, isOption))])),
      likeness: digest(JSON.stringify(sortedEntries(pick(written, (key) => !isNaming(key) && !isSwitch(key))))),
      fingerprint: digest(
        JSON.stringify([
          this.registry.versionOf(plugin),
          namesOf(references, 'file').map((file) => stampOf(file)),
          ...this.reader.expressions.slice(knownExpressions).flatMap(({ lists }) => (lists ? [lists] : [])),
          sortedEntries(pick(written, (key) => key !== 'filters')),
        ]),
      ),
    };
  }

  async readFilters(list: unknown, path: Path): Promise<Component<'filter'>[]> {
    const written: unknown[] = Array.isArray(list) ? list : [];
    const filters = await Promise.all(written.map((filter, index) => this.read('filter', filter, [...path, index])));
    return filters.filter((filter) => filter !== undefined);
  }

  async #pluginFor<Kind extends PluginKind>(kind: Kind, type: unknown, path: Path): Promise<Plugin<Kind> | undefined> {
    const plugin = type == null ? undefined : await this.registry.find(kind, String(type));
    if (plugin) return plugin;
    const known = this.registry.names(kind);
    if (type == null) this.reader.report(path, `this ${kind} needs "type": one of ${known.join(', ')}`);
    else if (!this.pluginsMissing) this.reader.report([...path, 'type'], unknown(`${kind} type`, String(type), known));
    return undefined;
  }

  #valuesOf(plugin: Plugin, written: object, path: Path): Record<string, unknown> | undefined {
    try {
      const schema = this.#schemas.get(plugin) ?? componentSchema(plugin);
      this.#schemas.set(plugin, schema);
      return this.reader.read(written, schema, path) as Record<string, unknown>;
    } catch (error) {
      this.reader.report(
        [...path, 'type'],
        `the options of plugin "${plugin.name}" are no JSON Schema: ${messageOf(error)}`,
      );
      return undefined;
    }
  }
}

export function namesOf(references: Reference[], format: string): string[] {
  return references.filter((reference) => reference.format === format).map(({ name }) => name);
}

function pick(record: Record<string, unknown>, wanted: (key: string) => boolean): Record<string, unknown> {
  return Object.fromEntries(Object.entries(record).filter(([key]) => wanted(key)));
}

function sortedEntries(record: Record<string, unknown>): [string, unknown][] {
  return Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1));
}
