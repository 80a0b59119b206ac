import { BadInputError } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';

/** Config parameters by name, such as `time_zone`. */
export type Settings = Record<string, unknown>;

/** The arguments of `setConfig`: parameters in an object, or alternating names and values. */
export type SettingsArgs = [settings: Settings] | [key: string, value: unknown, ...more: unknown[]];

export function assignSettings(target: Map<string, unknown>, args: SettingsArgs): void {
  for (const [key, value] of entriesOf(args)) target.set(key, value);
}

function entriesOf(args: unknown[]): [string, unknown][] {
  if (args.length === 1 && isRecord(args[0])) return Object.entries(args[0]);
  const keys = args.filter((_, index) => index % 2 === 0);
  if (args.length % 2 === 0 && keys.every((key) => typeof key === 'string')) {
    return keys.map((key, index) => [key, args[index * 2 + 1]]);
  }
  throw new BadInputError('setConfig takes an object, or names and values in turn');
}
