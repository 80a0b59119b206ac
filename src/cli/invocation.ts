import type { Command } from 'commander';
import { findConfig } from '../config/find.ts';
import { type Config, loadConfig } from '../config/load.ts';
import { Engine, type EngineOptions } from '../runtime/router/engine.ts';
import { createLogger, type LogLevel } from '../runtime/router/logger.ts';
import { openStorage } from '../runtime/router/open-storage.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { systemClock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import { messageWithLine } from '../system/plugin-lines.ts';
import { Secrets } from '../system/secrets.ts';
import { exit } from './exit.ts';

/** The secrets of every config that this process has read. */
export const secrets = new Secrets();

/** The commands that use or check outputs. All other commands also work when the outputs' secrets are not available. */
const SENDING = ['run', 'check', 'send', 'poll', 'retry'];

interface GlobalOptions {
  config?: string;
  server?: string;
  logLevel?: LogLevel;
}

/**
 * Returns the URL of the remote router that the command should use, or undefined if it should work on a local config.
 * `--config` takes precedence over `BUSYBIRD_SERVER`.
 */
export function serverOf(command: Command): string | undefined {
  const { server, config } = command.optsWithGlobals<GlobalOptions>();
  if (server !== undefined && config !== undefined) throw new Error('give either --server or --config, not both');
  return server ?? (config === undefined ? process.env.BUSYBIRD_SERVER || undefined : undefined);
}

/**
 * Throws if a remote router was requested for a command that only works locally. If the user named the command's files
 * explicitly (`namesItsFiles`), `BUSYBIRD_SERVER` is ignored and only `--server` is an error.
 */
export function refuseServer(command: Command, namesItsFiles = false): void {
  const server = namesItsFiles ? command.optsWithGlobals<GlobalOptions>().server : serverOf(command);
  if (server === undefined) return;
  const name = [command.parent?.parent && command.parent.name(), command.name()].filter(Boolean).join(' ');
  throw new Error(
    `"${name}" needs local files, so it cannot run with --server or BUSYBIRD_SERVER; run it on the router's own machine`,
  );
}

/**
 * Finds the config file. Throws if a remote router was requested, because commands that read the config run locally.
 */
export function configFile(command: Command, named?: string): string {
  refuseServer(command, named !== undefined);
  return findConfig(named ?? command.optsWithGlobals<GlobalOptions>().config);
}

export function readConfig(command: Command, named?: string): Promise<Config> {
  const sendsNothing = !SENDING.includes(command.name());
  return loadConfig(configFile(command, named), { secrets, sendsNothing, log: loggerFor(command, 'warn') });
}

export function loggerFor(command: Command, fallback: LogLevel): Logger {
  return createLogger(command.optsWithGlobals<GlobalOptions>().logLevel ?? fallback);
}

/** Opens the config's store and components for one piece of work, without serving or polling. */
export async function withEngine<T>(
  config: Config,
  options: EngineOptions,
  work: (engine: Engine) => Promise<T> | T,
): Promise<T> {
  const engine = await Engine.open(config, options);
  try {
    return await work(engine);
  } finally {
    await engine.stop();
  }
}

/** Calls `withEngine` with the config that the command line selects. */
export async function withRouter<T>(command: Command, work: (engine: Engine) => Promise<T> | T): Promise<T> {
  return withEngine(await readConfig(command), { log: loggerFor(command, 'error') }, work);
}

/** Opens the config's store, without any components, for the duration of `work`. */
export async function withStorage(
  command: Command,
  work: (storage: StatusStorage, config: Config) => Promise<void>,
): Promise<void> {
  const config = await readConfig(command);
  const storage = await openStorage(config, loggerFor(command, 'error'), systemClock);
  await work(storage, config).finally(() => storage.close());
}

/**
 * Logs uncaught exceptions and unhandled rejections, such as from a plugin's timer, instead of crashing. It is safe to
 * continue, because the failed code has not confirmed any status as stored or delivered.
 */
export function surviveStrayErrors(command: Command): void {
  const log = loggerFor(command, 'error');
  const report = (error: unknown): void => {
    const stack = error instanceof Error ? secrets.redact(error.stack ?? '') : undefined;
    log.error(
      { stack },
      `an error was not handled, most likely in a plugin: ${secrets.redact(messageWithLine(error))}`,
    );
  };
  process.on('uncaughtException', report).on('unhandledRejection', report);
}

/**
 * Resolves on the first SIGINT or SIGTERM. A later signal ends the process at once, which is safe because an abrupt
 * stop loses no data.
 */
export function interruption(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    let first: number | undefined;
    const handle = (signal: NodeJS.Signals): void => {
      first ??= Date.now();
      // Under `npm start`, one Ctrl-C arrives twice: from the terminal, and passed on by npm.
      if (Date.now() - first > 500) exit(130);
      resolve(signal);
    };
    process.on('SIGINT', handle).on('SIGTERM', handle);
    // Signal handlers do not keep the process alive, so this timer does.
    setInterval(() => undefined, 2 ** 30);
  });
}

/** Returns an AbortSignal that aborts on the first SIGINT or SIGTERM. */
export function untilInterrupted(): AbortSignal {
  const controller = new AbortController();
  void interruption().then(() => controller.abort());
  return controller.signal;
}
