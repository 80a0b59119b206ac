import type { Config } from '../../config/load.ts';
import { BadInputError } from '../../status/errors.ts';
import { Limiter } from '../../system/limiter.ts';

/** The config's file, as the operations that edit it see it. A running router replaces `apply` and `mistake`. */
export class ConfigFile {
  /** Applies what has been saved to the file. Resolves with whether the file is then in service. */
  apply: () => Promise<boolean> = async () => true;
  /** Why the file is not in service, if a reload has refused it. */
  mistake: () => string | undefined = () => undefined;
  /** Set by a command that needs only the file, and so has opened none of the inputs in it. */
  unopened: Config | undefined;
  readonly #lock = new Limiter(1, 1);

  constructor(private readonly inService: () => Config) {}

  get config(): Config {
    return this.unopened ?? this.inService();
  }

  /** Runs one edit of the file at a time, and resolves once the edit is applied. */
  edit<T>(change: (config: Config) => Promise<T>): Promise<T> {
    return this.#lock.run('', async () => {
      if (!(await this.apply()))
        throw new BadInputError('the config’s file has a mistake, which the log names; mend that first');
      const result = await change(this.config);
      if (!(await this.apply())) throw new Error('the config was changed, but could not be applied; the log says why');
      return result;
    });
  }
}
