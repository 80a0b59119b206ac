import type { Component } from '../../config/component.ts';
import { ConfigError, type Problem } from '../../config/problems.ts';
import { awaitPlugin, type WaitLimits } from '../../plugin/wait-limits.ts';
import { messageWithLine } from '../../system/plugin-lines.ts';
import { sharedController } from '../../system/signals.ts';

interface Instance {
  value: unknown;
  controller: AbortController;
}

/** The plugin instances of one version of the config. Unchanged instances are reused from the previous version. */
export class Instances {
  private readonly instances = new Map<string, Instance>();
  readonly #problems: Problem[] = [];
  #previous: Instances | undefined;

  constructor(
    private readonly waitLimits: WaitLimits,
    previous?: Instances,
  ) {
    this.#previous = previous;
  }

  /** Gives undefined if `create` fails; `throwIfWrong` then says where and why. */
  async obtain<T>(
    slot: string,
    component: Component,
    create: (signal: AbortSignal) => Promise<T>,
    reusable = true,
  ): Promise<T | undefined> {
    const key = `${slot} ${component.fingerprint}`;
    const controller = sharedController();
    try {
      const kept = reusable ? this.#previous?.instances.get(key) : undefined;
      const make = (): Promise<T> => create(controller.signal);
      // Only user plugins are watched for hanging. A built-in that is slow may just be waiting for a user's filter in a
      // chain.
      const instance = kept ?? {
        value: await (component.isBuiltIn ? make() : awaitPlugin('its create', this.waitLimits, make)),
        controller,
      };
      this.instances.set(key, instance);
      return instance.value as T;
    } catch (error) {
      controller.abort();
      this.#problems.push({
        ...component.location,
        message: `${component.plugin.kind} "${component.name}": ${messageWithLine(error)}`,
      });
      return undefined;
    }
  }

  throwIfWrong(redact: (text: string) => string): void {
    this.#previous = undefined;
    if (this.#problems.length === 0) return;
    throw new ConfigError(this.#problems.map((problem) => ({ ...problem, message: redact(problem.message) })));
  }

  /** Aborts the signals of all instances, or of those of one `kind`, except the instances that `survivor` reuses. */
  abort(survivor?: Instances, kind = ''): void {
    for (const [key, instance] of this.instances) {
      if (key.startsWith(kind) && survivor?.instances.get(key) !== instance) instance.controller.abort();
    }
  }
}
