#!/usr/bin/env node
import { Command, CommanderError, Option } from 'commander';
import { ConfigError } from '../config/problems.ts';
import { LOG_LEVELS } from '../runtime/logger.ts';
import { messageOf } from '../status/errors.ts';
import { VERSION } from '../system/version.ts';
import { ack } from './commands/ack.ts';
import { add } from './commands/add.ts';
import { backup } from './commands/backup.ts';
import { check } from './commands/check.ts';
import { counts } from './commands/counts.ts';
import { exportCommand } from './commands/export.ts';
import { importCommand } from './commands/import.ts';
import { init } from './commands/init.ts';
import { ls } from './commands/ls.ts';
import { newCommand } from './commands/new.ts';
import { plugins } from './commands/plugins.ts';
import { poll } from './commands/poll.ts';
import { post } from './commands/post.ts';
import { preview } from './commands/preview.ts';
import { refilter } from './commands/refilter.ts';
import { restore } from './commands/restore.ts';
import { retry } from './commands/retry.ts';
import { run } from './commands/run.ts';
import { schema } from './commands/schema.ts';
import { search } from './commands/search.ts';
import { send } from './commands/send.ts';
import { status } from './commands/status.ts';
import { tail } from './commands/tail.ts';
import { test } from './commands/test.ts';
import { verify } from './commands/verify.ts';
import { why } from './commands/why.ts';
import { secrets, surviveStrayErrors } from './invocation.ts';
import { flush, printError } from './output.ts';

const program = new Command('busybird')
  .description('A headless personal feed router.')
  .version(VERSION)
  .option('-c, --config <file>', 'the config (default: $BUSYBIRD_CONFIG, ./busybird.yaml, then the XDG config folder)')
  .addOption(new Option('--log-level <level>', 'how much to log').choices(LOG_LEVELS).env('BUSYBIRD_LOG_LEVEL'))
  .configureHelp({ showGlobalOptions: true })
  .hook('preAction', surviveStrayErrors)
  .exitOverride();

const COMMANDS = [
  run,
  init,
  add,
  importCommand,
  exportCommand,
  check,
  poll,
  status,
  ls,
  search,
  tail,
  counts,
  ack,
  post,
  retry,
  send,
  why,
  restore,
  preview,
  test,
  refilter,
  backup,
  verify,
  newCommand,
  plugins,
  schema,
];
for (const register of COMMANDS) register(program);

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = error instanceof CommanderError ? error.exitCode : 1;
  if (error instanceof ConfigError) printError(error.message);
  else if (!(error instanceof CommanderError)) printError(`busybird: ${secrets.redact(messageOf(error))}`);
}

// A plugin may have left a timer or a socket behind.
await flush();
process.exit();
