/** Ends the process. The command's own code calls this, since `process.exit` is taken away from plugins. */
export const exit: typeof process.exit = process.exit.bind(process);

/** Makes `process.exit` throw, so that a plugin that calls it fails like any other, and the rest goes on. */
export function keepPluginsFromExiting(): void {
  process.exit = (code): never => {
    throw new Error(`process.exit(${code ?? ''}) was refused, as a plugin may not end busybird`);
  };
}
