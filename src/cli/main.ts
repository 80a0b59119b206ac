#!/usr/bin/env node
import { statSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { ConfigError } from '../config/problems.ts';
import { LOG_LEVELS } from '../runtime/router/logger.ts';
import { messageOf } from '../status/errors.ts';
import { checkNode } from '../system/node-version.ts';
import { VERSION } from '../system/version.ts';
import { unknown } from '../text/unknown.ts';
import { exit, keepPluginsFromExiting } from './exit.ts';
import { secrets, surviveStrayErrors } from './invocation.ts';
import { flush, printError } from './output.ts';

/**
 * The command names, in the order that help lists them. Each is a file in `commands/` whose default export registers
 * the command.
 */
const COMMANDS =
  `run init add remove import export check login poll status feeds ls show search tail counts ack star unstar post retry send why restore
  held forget rules preview test refilter backup verify rescue new plugins schema`.split(/\s+/);

// With a larger pool, the buffers for pages and batches of statuses come from the pool too, which is several times
// cheaper than allocating each one separately.
Buffer.poolSize = 64 * 1024;

const program = new Command('busybird')
  .description('A headless personal feed router.')
  .version(VERSION)
  .option('-c, --config <file>', 'the config (default: $BUSYBIRD_CONFIG, ./busybird.yaml, then the XDG config folder)')
  .option('--server <url>', 'ask the router there, with the token in $BUSYBIRD_TOKEN (default: $BUSYBIRD_SERVER)')
  .addOption(new Option('--log-level <level>', 'how much to log').choices(LOG_LEVELS).env('BUSYBIRD_LOG_LEVEL'))
  .configureHelp({ showGlobalOptions: true })
  .hook('preAction', surviveStrayErrors)
  .hook('preAction', keepPluginsFromExiting)
  .exitOverride();

/**
 * Returns the commands whose modules must be loaded. Loading only the command that will run saves a tenth of the
 * start-up time, but help needs all of them.
 */
function commandsFor(args: string[]): string[] {
  const { operands, unknown: others } = program.parseOptions(args);
  const [first = ''] = operands;
  if (COMMANDS.includes(first)) return [first];
  if (first !== 'help' && isMistypedCommand(first)) throw new Error(unknown('command', first, [...COMMANDS, 'help']));
  return [...operands, ...others].some((arg) => /^(?:-h|--help|[a-z][a-z-]*)$/.test(arg)) ? COMMANDS : ['run'];
}

/**
 * Whether an operand is probably a mistyped command: it does not look like a path, and no file has that name. Any other
 * operand that is not a command is passed to `run` as its config.
 */
function isMistypedCommand(operand: string): boolean {
  return /^[^./\\]+$/.test(operand) && (statSync(operand, { throwIfNoEntry: false })?.isDirectory() ?? true);
}

try {
  checkNode();
  const modules = await Promise.all(commandsFor(process.argv.slice(2)).map((name) => import(`./commands/${name}.js`)));
  for (const { default: register } of modules) register(program);
  await program.parseAsync();
} catch (error) {
  process.exitCode = error instanceof CommanderError ? error.exitCode : 1;
  if (error instanceof ConfigError) printError(error.message);
  else if (!(error instanceof CommanderError)) printError(`busybird: ${secrets.redact(messageOf(error))}`);
}

// Exit explicitly, because a plugin may have left a timer or a socket open.
await flush();
exit();
