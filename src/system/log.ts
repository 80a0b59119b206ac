/** Writes one line, optionally with fields before it: `log.info({ count }, 'stored')`. */
export interface LogMethod {
  (message: string): void;
  (fields: object, message: string): void;
}

/** Where messages go. Both `console` and a pino logger fit. */
export type Logger = Record<'debug' | 'info' | 'warn' | 'error', LogMethod>;

/** A logger that names a component on each of its lines. */
export function logFor(component: string, log: Logger): Logger {
  const method =
    (level: keyof Logger): LogMethod =>
    (first: unknown, message?: string) => {
      if (first instanceof Error) log[level]({ component }, message ? `${message}: ${first.message}` : first.message);
      else if (typeof first === 'object') log[level]({ component, ...first }, message ?? '');
      else log[level]({ component, ...(message !== undefined && { detail: message }) }, String(first));
    };
  return { debug: method('debug'), info: method('info'), warn: method('warn'), error: method('error') };
}
