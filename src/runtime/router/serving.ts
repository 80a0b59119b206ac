import { checkExposure, Gate, type ServerSettings } from '../../http/server/gate.ts';
import { Load } from '../../http/server/limits.ts';
import { SharedServer } from '../../http/server/server.ts';
import type { Routes } from '../../plugin/contract.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import type { Clock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import type { Components } from '../components/components.ts';

interface ServingDeps {
  storage: StatusStorage;
  clock: Clock;
  log: Logger;
  redact: (text: string) => string;
}

/** Keeps the shared server in step with the config. The port is opened once an output needs it. */
export class Serving {
  readonly server: SharedServer;
  readonly #gate: Gate;
  #outputs: Routes[] = [];

  constructor(
    private readonly deps: ServingDeps,
    settings: ServerSettings,
  ) {
    const { log, redact, clock, storage } = deps;
    const checkHealth = async (): Promise<void> => storage.checkWritable?.();
    this.#gate = new Gate(settings, clock);
    this.server = new SharedServer({ log, redact, gate: this.#gate, load: new Load(clock), checkHealth });
  }

  /** Such as `http://127.0.0.1:5000`, with the base path, while it listens. */
  get address(): string | undefined {
    return this.server.origin && this.server.origin + this.#gate.basePath;
  }

  /** Does all that may fail, and returns the function that puts the routes and settings in service. */
  async prepare(components: Components, wanted: ServerSettings): Promise<() => void> {
    const outputs = routesOf(components);
    const added = outputs.filter((output) => !this.#outputs.includes(output));
    const isOpen = this.server.origin !== undefined;
    if (!isOpen && outputs.length === 0) return () => undefined;

    // The socket stays where it is until a restart, so that is the address which has to be guarded.
    const settings = isOpen ? { ...wanted, host: this.#gate.settings.host } : wanted;
    checkExposure(settings);
    const isSame = added.length === 0 && outputs.length === this.#outputs.length;
    const serve = isSame ? undefined : await this.server.prepare(outputs.map((output) => output.routes.bind(output)));
    if (!isOpen) await this.server.listen(settings);
    return () => {
      this.#gate.settings = settings;
      serve?.();
      this.#outputs = outputs;
      if (!isOpen) this.deps.log.info(`listening on ${this.address}`);
      for (const output of added) output.onListen?.(this.address ?? '');
    };
  }
}

export function routesOf({ outputs }: Components): Routes[] {
  return [...outputs.values()].flatMap(({ routes }) => routes ?? []);
}
