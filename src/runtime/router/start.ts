import { findConfig } from '../../config/find.ts';
import type { Config } from '../../config/load.ts';
import type { Environment } from '../../config/variables.ts';
import type { ServerSettings } from '../../http/server/gate.ts';
import type { Router } from '../../plugin/router.ts';
import type { Clock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import { checkNode } from '../../system/node-version.ts';
import type { Secrets } from '../../system/secrets.ts';
import type { Main } from '../../timeline/main.ts';

/** What `startRuntime` takes. */
export interface RuntimeOptions {
  /** The config file. Default: the one that the command would find. */
  config?: string;
  /** In place of the config's `server.host`. */
  host?: string;
  /** In place of the config's `server.port`. */
  port?: number;
  /** What `${NAME}` reads. Default `process.env`. */
  env?: Environment;
  /** Default: standard error. */
  log?: Logger;
  clock?: Clock;
  /** @internal Gets the config's secrets. */
  secrets?: Secrets;
  /** @internal Ends the start's wait for a plugin. */
  signal?: AbortSignal;
}

/** A running router. */
export interface Runtime {
  readonly main: Main;
  readonly router: Router;
  /** Such as `http://127.0.0.1:5000`, if an output serves HTTP. */
  readonly address: string | undefined;
  /** Applies the config again, as saving it does. Resolves with false, and logs why, if the old one stays. */
  reload(): Promise<boolean>;
  /** Finishes what is in flight, and lets go of the port and the store. */
  stop(): Promise<void>;
}

/**
 * Runs a config inside this process, as `busybird run` does.
 *
 * @example
 * const runtime = await startRuntime({ config: 'busybird.yaml' });
 * await runtime.main.timeline('home').add({ text: 'hello' });
 * await runtime.stop();
 */
export async function startRuntime(given: RuntimeOptions | string = {}): Promise<Runtime> {
  checkNode();
  const options = typeof given === 'string' ? { config: given } : given;
  // A program that only uses the library does not pay for loading these.
  const [{ loadConfig }, { warningsOf }, { Engine }, { Runner }, { Reloader }, { createLogger }, { StallWatch }] =
    await Promise.all([
      import('../../config/load.ts'),
      import('../../config/warnings.ts'),
      import('./engine.ts'),
      import('./runner.ts'),
      import('./reloader.ts'),
      import('./logger.ts'),
      import('../stalls/stall-watch.ts'),
    ]);
  const { host, port, env, clock, secrets, signal, log = createLogger() } = options;
  const serverOf = ({ server }: Config): ServerSettings => ({
    ...server,
    host: host ?? server.host,
    port: port ?? server.port,
  });
  const readAt = Date.now();
  const config = await loadConfig(findConfig(options.config, env), { env, log, clock, secrets, signal });
  for (const warning of warningsOf(config)) log.warn(warning);
  const engine = await Engine.open(config, { log, clock, isRouter: true, signal });
  const stalls = new StallWatch(log);
  await stalls.follow(config.registry);
  const runner = await Runner.start(engine, serverOf(config)).catch((error: unknown) =>
    stalls.stop().then(() => Promise.reject(error)),
  );
  const reloader = new Reloader(runner, config, { env, log, clock }, serverOf, stalls, readAt);
  engine.router.configFile.apply = () => reloader.catchUp();
  engine.router.configFile.mistake = () => reloader.mistake;
  runner.answerCommands(() => reloader.catchUp());
  return {
    main: engine.main,
    router: engine.router,
    get address() {
      return runner.address;
    },
    reload: () => reloader.reload(),
    stop: () =>
      reloader
        .stop()
        .then(() => runner.stop())
        .finally(() => stalls.stop()),
  };
}
