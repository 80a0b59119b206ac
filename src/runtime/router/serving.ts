import { checkExposure, Gate, type ServerSettings } from '../../http/server/gate.ts';
import { Load } from '../../http/server/limits.ts';
import { SharedServer } from '../../http/server/server.ts';
import { SignOuts } from '../../http/server/sign-outs.ts';
import type { Routes } from '../../plugin/contract.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { StateSpace } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import type { Components } from '../components/components.ts';

interface ServingDeps {
  storage: StatusStorage;
  clock: Clock;
  log: Logger;
  redact: (text: string) => string;
}

/** Keeps the shared server in step with the config. The port is opened once an input or an output needs it. */
export class Serving {
  readonly server: SharedServer;
  readonly #gate: Gate;
  readonly #signOuts: SignOuts;
  #served: Routes[] = [];

  constructor(
    private readonly deps: ServingDeps,
    settings: ServerSettings,
  ) {
    const { log, redact, clock, storage } = deps;
    const checkHealth = async (): Promise<void> => storage.checkWritable?.();
    this.#signOuts = new SignOuts(new StateSpace(storage, clock, 'server sign-outs'));
    this.#gate = new Gate(settings, clock, this.#signOuts);
    this.server = new SharedServer({ log, redact, gate: this.#gate, load: new Load(clock), checkHealth });
  }

  /** Such as `http://127.0.0.1:5000`, with the base path, while it listens. */
  get address(): string | undefined {
    return this.server.origin && this.server.origin + this.#gate.basePath;
  }

  /** Does all that may fail, and returns the function that puts the routes and settings in service. */
  async prepare(components: Components, wanted: ServerSettings): Promise<() => void> {
    const offered = routesOf(components);
    const added = offered.filter((one) => !this.#served.includes(one));
    const isOpen = this.server.origin !== undefined;
    if (!isOpen && offered.length === 0) return () => undefined;

    // The socket stays where it is until a restart, so that is the address which has to be guarded.
    const settings = isOpen ? { ...wanted, host: this.#gate.settings.host } : wanted;
    checkExposure(settings);
    const isSame = added.length === 0 && offered.length === this.#served.length;
    const serve = isSame ? undefined : await this.server.prepare(offered.map((one) => one.routes.bind(one)));
    if (!isOpen) {
      await this.#signOuts.load();
      await this.server.listen(settings);
    }
    return () => {
      this.#gate.settings = settings;
      serve?.();
      this.#served = offered;
      if (!isOpen) this.deps.log.info(`listening on ${this.address}`);
      for (const one of added) one.onListen?.(this.address ?? '');
    };
  }
}

export function routesOf({ inputs, outputs }: Components): Routes[] {
  return [...inputs.values(), ...outputs.values()].flatMap(({ routes }) => routes ?? []);
}
