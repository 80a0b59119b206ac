import { join } from 'node:path';
import { loadConfig } from '../../src/config/load.ts';
import { folderWith } from './folder.ts';

export function load(config: unknown, env: Record<string, string> = {}, files: Record<string, unknown> = {}) {
  return loadConfig(join(folderWith({ ...files, 'busybird.yaml': config }), 'busybird.yaml'), { env });
}

/** What is wrong with a config, each as `line:column: message`. */
export function mistakesIn(...args: Parameters<typeof load>) {
  return load(...args).then(
    (): string[] => [],
    (error: Error) => error.message.split('\n').map((line) => line.replace(/^.*?busybird\.yaml:/, '')),
  );
}
