import { fileURLToPath } from 'node:url';
import type { Plugin } from '../../plugin/contract.ts';
import type { Registry } from '../../plugin/registry.ts';
import { type Frame, framesOf } from '../../system/plugin-lines.ts';
import type { Stall } from './sampler.ts';

/** The router's own code, as a stack may spell it. */
const ROUTER = ['src/', 'plugins/']
  .map((folder) => new URL(`../../../${folder}`, import.meta.url))
  .flatMap((url) => [url.href, fileURLToPath(url)]);

export interface Culprit {
  /** Such as `filter "slow"`. */
  name: string;
  /** The file and line where most of the time went. */
  line: string;
  ms: number;
}

/** The users' plugins that had a share in a stall. */
export function culpritsOf(stall: Stall, registry: Registry): Culprit[] {
  const lines = new Map<string, Map<string, number>>();
  for (const [stack, ms] of stall) {
    const frames = pluginFramesOf(stack);
    // Prefer the file that belongs to the fewest plugins, as a shared import does not tell which plugin called it.
    const [plugins] = frames
      .map(({ pluginFile = '' }) => registry.madeFrom(pluginFile))
      .filter(({ length }) => length > 0)
      .sort((a, b) => a.length - b.length);
    if (!plugins) continue;
    const [name, line] = [nameOf(plugins), `${frames[0]?.pluginFile}:${frames[0]?.line}`];
    const times = lines.get(name) ?? new Map<string, number>();
    lines.set(name, times.set(line, (times.get(line) ?? 0) + ms));
  }
  return Array.from(lines, ([name, times]) => ({
    name,
    line: [...times].reduce((most, next) => (next[1] > most[1] ? next : most))[0],
    ms: [...times.values()].reduce((sum, ms) => sum + ms),
  }));
}

/** Returns the stack frames of the innermost plugin. An outer plugin that only passed statuses on is not to blame. */
function pluginFramesOf(stack: string): Frame[] {
  const frames = framesOf(stack);
  const start = frames.findIndex(({ pluginFile }) => pluginFile);
  const end = frames.findIndex(
    ({ pluginFile, place }, index) => index > start && !pluginFile && ROUTER.some((folder) => place.includes(folder)),
  );
  return frames.slice(0, end < 0 ? undefined : end).filter(({ pluginFile }) => pluginFile);
}

function nameOf(plugins: Plugin[]): string {
  return plugins.map(({ kind, name }) => `${kind} "${name}"`).join(' or ');
}
