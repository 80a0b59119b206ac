import { RUNTIME_KEYS } from './runtime-keys.ts';
import type { Path } from './source.ts';
import { UnsetError } from './variables.ts';

/** Records the output options whose variables are unset. That is allowed in a command that sends nothing. */
export class UnsetSecrets {
  readonly #options: { output: string; option: string; cause: string }[] = [];

  constructor(private readonly areAllowed = false) {}

  /** Records a failed expansion, and returns true if it may be ignored. */
  excuse(path: Path, error: unknown): boolean {
    if (!this.areAllowed || !(error instanceof UnsetError)) return false;
    const [section, output = '', option] = path.map(String);
    // The runtime's keys decide what an output is owed, which every command has to know.
    if (section !== 'outputs' || option === undefined || isRuntimeKey(option)) return false;
    this.#options.push({ output, option, cause: error.message });
    return true;
  }

  /** Whether a path lies in an option that cannot be checked, as its value is not known. */
  covers([section, output, option]: Path): boolean {
    return section === 'outputs' && this.#options.some((one) => one.output === output && one.option === option);
  }

  /** Returns the message about the unset variable of the output at this path, if it has one. */
  of([section, output]: Path): string | undefined {
    return section === 'outputs' ? this.#options.find((one) => one.output === output)?.cause : undefined;
  }
}

function isRuntimeKey(key: string): boolean {
  return key === 'type' || Object.hasOwn(RUNTIME_KEYS.output.properties, key);
}
