import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Environment } from './variables.ts';

export const CONFIG_NAME = 'busybird.yaml';

/** The config that a command uses: the one named, else `$BUSYBIRD_CONFIG`, `./busybird.yaml` or the XDG folder's. */
export function findConfig(named: string | undefined, env: Environment = process.env): string {
  const shared = join(env.XDG_CONFIG_HOME || join(env.HOME || homedir(), '.config'), 'busybird', CONFIG_NAME);
  const file = named || env.BUSYBIRD_CONFIG || [CONFIG_NAME, shared].find((candidate) => existsSync(candidate));
  if (file) return file;
  throw new Error(`there is no ./${CONFIG_NAME} or ${shared}; write one with "busybird init", or name one with -c`);
}
