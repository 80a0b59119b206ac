/** The real `process.exit`, saved before `keepPluginsFromExiting` replaces it. The CLI ends the process with this. */
export const exit: typeof process.exit = process.exit.bind(process);

/**
 * Makes `process.exit` throw, so that a plugin that calls it fails with an ordinary error and the process continues.
 */
export function keepPluginsFromExiting(): void {
  process.exit = (code): never => {
    throw new Error(`process.exit(${code ?? ''}) was refused, as a plugin may not end busybird`);
  };
}
