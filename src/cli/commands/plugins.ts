import type { Command } from 'commander';
import { loadConfig } from '../../config/load.ts';
import type { Plugin } from '../../plugin/contract.ts';
import { Registry } from '../../plugin/registry.ts';
import { messageOf } from '../../status/errors.ts';
import { unknown } from '../../text/unknown.ts';
import { configFile, refuseServer, secrets } from '../invocation.ts';
import { print, printError, printTable } from '../output.ts';
import { describePlugin } from '../reference.ts';

export default function plugins(program: Command): void {
  program
    .command('plugins')
    .description('list the plugins, or describe one')
    .argument('[name]')
    .action(async (name: string | undefined, _: object, command: Command) => {
      const all = await availablePlugins(command);
      if (name === undefined)
        return printTable(
          ['KIND', 'NAME', ''],
          all.map((plugin) => [plugin.kind, plugin.name, plugin.description ?? '']),
        );
      const named = all.filter((plugin) => plugin.name === name);
      if (named.length === 0)
        throw new Error(
          unknown(
            'plugin',
            name,
            all.map((plugin) => plugin.name),
          ),
        );
      for (const plugin of named) {
        for (const line of `${describePlugin(plugin).replace(/\n/, ` (${plugin.kind})\n`)}\n`.split('\n')) print(line);
      }
    });
}

/**
 * Returns the built-in plugins, plus the config's plugins if a config exists. Errors in the config are only printed.
 */
export async function availablePlugins(command: Command): Promise<Plugin[]> {
  refuseServer(command);
  const registry = new Registry();
  let file: string;
  try {
    file = configFile(command);
  } catch {
    return registry.all();
  }
  await loadConfig(file, { registry, secrets, sendsNothing: true }).catch((error: unknown) =>
    printError(messageOf(error)),
  );
  return registry.all();
}
