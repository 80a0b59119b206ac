import type { ListenOptions, SharedServer } from '../http/server.ts';
import type { Routes } from '../plugin/contract.ts';
import type { Logger } from '../system/log.ts';
import type { Assembly } from './assembly.ts';

/** Keeps the shared server's routes in step with the config. The port is opened once an output needs it. */
export class Serving {
  #outputs: Routes[] = [];

  constructor(
    readonly server: SharedServer,
    private readonly log: Logger,
  ) {}

  /** Does all that may fail, and returns the function that puts the routes in service. */
  async prepare(assembly: Assembly, listen: ListenOptions): Promise<() => void> {
    const outputs = [...assembly.outputs.values()].flatMap(({ routes }) => routes ?? []);
    const added = outputs.filter((output) => !this.#outputs.includes(output));
    if (added.length === 0 && outputs.length === this.#outputs.length) return () => undefined;

    const serve = await this.server.prepare(outputs.map((output) => output.routes.bind(output)));
    const opening = this.server.address === undefined;
    if (opening) await this.server.listen(listen);
    return () => {
      serve();
      this.#outputs = outputs;
      if (opening) this.log.info(`listening on ${this.server.address}`);
      for (const output of added) output.onListen?.(this.server.address ?? '');
    };
  }
}
