import { findConfig } from '../config/find.ts';
import type { Environment } from '../config/variables.ts';
import type { Router } from '../plugin/router.ts';
import type { Clock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import type { Main } from '../timeline/main.ts';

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
}

/** A running router. */
export interface Runtime {
  readonly main: Main;
  readonly router: Router;
  /** Such as `http://127.0.0.1:5000`, if an output serves HTTP. */
  readonly address: string | undefined;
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
export async function startRuntime(options: RuntimeOptions | string = {}): Promise<Runtime> {
  const {
    config: file,
    host,
    port,
    env,
    log,
    clock,
  }: RuntimeOptions = typeof options === 'string' ? { config: options } : options;
  // A program that only uses the library does not pay for loading these.
  const [{ loadConfig }, { Engine }, { createLogger }] = await Promise.all([
    import('../config/load.ts'),
    import('./engine.ts'),
    import('./logger.ts'),
  ]);
  const config = await loadConfig(findConfig(file, env), { env });
  const engine = await Engine.open(config, { log: log ?? createLogger(), clock });
  await engine.start({ host: host ?? config.server.host, port: port ?? config.server.port });
  return {
    main: engine.services.main,
    router: engine,
    get address() {
      return engine.address;
    },
    stop: () => engine.stop(),
  };
}
