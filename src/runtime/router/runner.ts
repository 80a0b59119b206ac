import { setTimeout } from 'node:timers/promises';
import type { Config } from '../../config/load.ts';
import type { ServerSettings } from '../../http/server/gate.ts';
import { messageOf } from '../../status/errors.ts';
import { Tasks } from '../../system/tasks.ts';
import type { Components } from '../components/components.ts';
import { drain, type Retiring, retireInputsAndOutputs, retireRest } from '../reload/replace.ts';
import { describeLeftover } from '../renames/leftovers.ts';
import { register } from '../renames/register.ts';
import { finishRenames, pendingRenames } from '../renames/renames.ts';
import type { Engine } from './engine.ts';
import { answerRequests, type MailboxRequest } from './mailbox.ts';
import { Serving } from './serving.ts';

/** The longest that a reload waits for batches in the old filters. Slower batches finish alongside the new filters. */
const WAIT_FOR_BATCHES = 100;

/** Runs an opened `Engine`: serves, polls, delivers, and puts an edited config in service. */
export class Runner {
  readonly #serving: Serving;
  /** The work that is still finishing under earlier configs. */
  readonly #retiring = new Tasks();
  #stopping: Promise<void> | undefined;

  /** Serves and polls until `stop`. If this rejects, the engine has been stopped. */
  static async start(engine: Engine, server: ServerSettings): Promise<Runner> {
    const runner = new Runner(engine);
    await runner.#start(server).catch((error: unknown) => runner.stop().then(() => Promise.reject(error)));
    return runner;
  }

  private constructor(readonly engine: Engine) {
    this.#serving = new Serving(engine, engine.components.config.server);
  }

  get address(): string | undefined {
    return this.#serving.address;
  }

  /** Puts another config in service, leaving alone what it does not change. If this rejects, the old one stays. */
  async reload(config: Config, server: ServerSettings, signal: AbortSignal): Promise<void> {
    const old = this.engine.components;
    const next = await this.engine.createComponents(config, signal);
    let serve: () => void;
    try {
      serve = await this.#serving.prepare(next, server);
      await register(this.engine, next, true);
    } catch (error) {
      next.instances.abort(old.instances);
      throw error;
    }
    const retired = (await pendingRenames(this.engine.storage)).length > 0 ? await this.#rename(old, next) : undefined;
    this.engine.replace(next);
    serve();
    const { halted, stored } = retired ?? retireInputsAndOutputs(old, next);
    const retiring = this.#retiring.track(
      stored
        .then(() => retireRest(this.engine.main, old, next, () => this.engine.components))
        .then(() => this.#tellLeftovers())
        .catch((error: unknown) => this.engine.log.error(`after a reload: ${messageOf(error)}`)),
    );
    const patience = setTimeout(WAIT_FOR_BATCHES, undefined, { ref: false });
    await Promise.all([halted, Promise.race([stored, patience])]);
    this.#drive();
    await Promise.race([retiring, patience]);
  }

  /**
   * Answers the requests of commands. `catchUp` runs first, as a command may name something that was just added to the
   * config.
   */
  answerCommands(catchUp: () => Promise<unknown>): void {
    const { engine } = this;
    const handle = async (request: MailboxRequest): Promise<object | undefined> =>
      request.kind === 'operation' ? catchUp().then(() => engine.answer(request)) : undefined;
    answerRequests(engine.storage, handle, engine.stopped);
  }

  /** Finishes what is in flight, and lets go of the port and the store. */
  stop(): Promise<void> {
    this.#stopping ??= this.#stop();
    return this.#stopping;
  }

  async #start(server: ServerSettings): Promise<void> {
    (await this.#serving.prepare(this.engine.components, server))();
    this.#drive();
    // Queries do not need the index, so a failure is left for the next write.
    this.engine.storage.updateIndex?.().catch(() => undefined);
    await this.#tellLeftovers();
  }

  /** Starts whatever is not running yet. */
  #drive(): void {
    const { components, windows, housekeeping } = this.engine;
    for (const { driver } of components.inputs.values()) driver.start();
    for (const output of components.outputs.values()) output.start();
    windows.releaser.start();
    housekeeping.start();
  }

  /** Nothing may write under an old name while its statuses move. What fails now is left for the next start. */
  async #rename(old: Components, next: Components): Promise<Retiring> {
    const { main, log } = this.engine;
    const retired = retireInputsAndOutputs(old, next);
    await Promise.all([retired.stored, this.#retiring.settled(), this.engine.windows.releaser.halt()]);
    await drain(main.getAllTimelines());
    await drain(
      next.names.timeline.takeovers.flatMap(({ from }) =>
        next.names.timeline.of(from.name) ? [] : (main.uninstallTimeline(from.name) ?? []),
      ),
    );
    await finishRenames(this.engine).catch((error: unknown) =>
      log.error(`a rename is unfinished: ${messageOf(error)}`),
    );
    return retired;
  }

  async #tellLeftovers(): Promise<void> {
    for (const leftover of await this.engine.router.leftovers()) this.engine.log.warn(describeLeftover(leftover));
  }

  async #stop(): Promise<void> {
    const halted = Promise.all([this.engine.halt(), this.#retiring.settled()]);
    await this.#serving.server.close(halted.then(() => drain(this.engine.main.getAllTimelines())));
    await this.engine.stop();
  }
}
