import { Registry } from '../plugin/registry.ts';
import { awaitPlugin } from '../plugin/wait-limits.ts';
import { messageOf } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import { type Clock, systemClock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import { Secrets } from '../system/secrets.ts';
import { type Component, ComponentReader, namesOf } from './component.ts';
import { reportCycles } from './cycles.ts';
import { readLists } from './lists.ts';
import { type Expression, Reader } from './reader.ts';
import { type ConfigOutline, ROOT } from './schema.ts';
import { ConfigSource } from './source.ts';
import { UnsetSecrets } from './unset-secrets.ts';
import type { Environment } from './variables.ts';

export type Filters = Component<'filter'>[];
export type TimelineConfig = Omit<ConfigOutline['timelines'][string], 'filters'> & { name: string; filters: Filters };
export type InputConfig = Component<'input'> & { filters: Filters };

/** A config that has passed every check, with its plugins loaded. */
export interface Config
  extends Omit<ConfigOutline, 'storage' | 'lists' | 'chains' | 'timelines' | 'inputs' | 'outputs'> {
  source: ConfigSource;
  registry: Registry;
  secrets: Secrets;
  /** The environment that the config's variables were read from. */
  env: Environment;
  sendsNothing: boolean;
  /** The files that options name, such as an OPML list. */
  files: string[];
  expressions: Expression[];
  storage: Component<'storage'>;
  chains: Map<string, Filters>;
  timelines: TimelineConfig[];
  inputs: InputConfig[];
  outputs: Component<'output'>[];
}

export interface LoadOptions {
  env?: Environment;
  /** Set if no output will be used, so that their secrets need not be at hand. */
  sendsNothing?: boolean;
  /** Collects the config's secrets. */
  secrets?: Secrets;
  /** Collects the config's plugins, and keeps their files even if the config is invalid. */
  registry?: Registry;
  /** Where conditions report an error at run time. */
  log?: Logger;
  clock?: Clock;
  /** Ends the wait for a plugin's import. */
  signal?: AbortSignal;
}

/** Reads a config, and throws a `ConfigError` with everything that is wrong with it. */
export async function loadConfig(from: string | ConfigSource, options: LoadOptions = {}): Promise<Config> {
  const {
    env = process.env,
    sendsNothing = false,
    secrets = new Secrets(),
    registry = new Registry(),
    log = console,
    clock = systemClock,
    signal,
  } = options;
  const source = typeof from === 'string' ? new ConfigSource(from) : from;
  const namesIn = (section: string): string[] => namesInOrder(source, section);
  const surroundings = {
    folder: source.folder,
    timelines: namesIn('timelines'),
    chains: namesIn('chains'),
    lists: {},
    clock,
    warn: (message: string) => log.warn(secrets.redact(message)),
  };
  const reader = new Reader(source, secrets, surroundings, new UnsetSecrets(sendsNothing));
  const components = new ComponentReader(reader, registry);

  // Until `throwIfWrong`, any part of the outline may have the wrong shape.
  const outline = reader.read(reader.expand(source.value, env), ROOT, []) as ConfigOutline;
  if (!isRecord(outline)) reader.throwIfWrong();
  surroundings.lists = readLists(namesIn('lists'), outline.lists, reader);

  for (const [index, specifier] of [outline.plugins].flat().entries()) {
    if (typeof specifier !== 'string') continue;
    const load = (): Promise<void> => registry.load(specifier, source.folder);
    await awaitPlugin('its import', { clock, signal }, load).catch((error: unknown) => {
      components.pluginsMissing = true;
      reader.report(
        ['plugins', index],
        `cannot load the plugin ${specifier}: ${messageOf(error).replace(/\s+/g, ' ')}`,
      );
    });
  }

  const each = async <T>(section: string, read: (name: string) => Promise<T | undefined>): Promise<T[]> =>
    (await Promise.all(namesIn(section).map(read))).filter((item) => item !== undefined);
  const storage = await components.read('storage', { type: 'lmdb', ...outline.storage }, ['storage']);
  const chains = await each('chains', async (name) => {
    return [name, await components.readFilters(outline.chains[name], ['chains', name])] as const;
  });
  const timelines = await each('timelines', async (name) => {
    const timeline = outline.timelines[name];
    return (
      timeline && {
        ...timeline,
        name,
        filters: await components.readFilters(timeline.filters, ['timelines', name, 'filters']),
      }
    );
  });
  const inputs = await each('inputs', async (name) => {
    const input = await components.read('input', outline.inputs[name], ['inputs', name], name);
    return (
      input && { ...input, filters: await components.readFilters(input.keys.filters, ['inputs', name, 'filters']) }
    );
  });
  const outputs = await each('outputs', (name) =>
    components.read('output', outline.outputs[name], ['outputs', name], name),
  );

  reportSharedPasts('timelines', timelines, reader);
  reportSharedPasts('inputs', inputs.map(pastOf), reader);
  reportSharedPasts('outputs', outputs.map(pastOf), reader);
  for (const { keys, path } of outputs) {
    if (keys.limit !== undefined && keys.digest === undefined)
      reader.report([...path, 'limit'], '"limit" is the size of a digest, so it needs "digest"');
  }
  reportCycles(timelines, new Map(chains), reader);
  reader.throwIfWrong();
  const files = namesOf(reader.references, 'file');
  const resolved = { storage: storage as Component<'storage'>, chains: new Map(chains), timelines, inputs, outputs };
  return {
    ...outline,
    ...resolved,
    source,
    registry,
    secrets,
    env,
    sendsNothing,
    files,
    expressions: reader.expressions,
  };
}

function pastOf({ name, keys }: Component<'input' | 'output'>): { name: string; was?: string } {
  return { name, was: keys.was };
}

function reportSharedPasts(section: string, all: { name: string; was?: string }[], reader: Reader): void {
  const heirs = new Map<string, string>();
  for (const { name, was } of all) {
    if (was === undefined) continue;
    if (heirs.has(was))
      reader.report([section, name, 'was'], `"${heirs.get(was)}" was "${was}" already; only one can take over`);
    heirs.set(was, name);
  }
}

/** In the file's order: an object would put names like `2024` first. */
function namesInOrder(source: ConfigSource, section: string): string[] {
  const entries = isRecord(source.value) ? source.value[section] : undefined;
  const names = Object.keys(isRecord(entries) ? entries : {});
  if (!names.some((name) => /^\d+$/.test(name))) return names;
  return names
    .map((name) => ({ name, ...source.locate([section, name], 'key') }))
    .sort((a, b) => a.line - b.line || a.column - b.column)
    .map(({ name }) => name);
}
