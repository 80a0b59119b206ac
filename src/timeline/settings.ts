/** Config parameters by name, such as `time_zone`. */
export type Settings = Record<string, unknown>;

/** The arguments of `setConfig`: several parameters in an object, or one name and its value. */
export type SettingsArgs = [settings: Settings] | [key: string, value: unknown];

export function assignSettings(target: Map<string, unknown>, args: SettingsArgs): void {
  for (const [key, value] of args.length === 2 ? [args] : Object.entries(args[0])) target.set(key, value);
}
