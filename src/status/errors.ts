/** An error caused by the caller's input. A route that throws it answers 400 with its message. */
export class BadInputError extends Error {
  override readonly name = 'BadInputError';
  readonly statusCode = 400;
}

/**
 * An error that means the router has no capacity now, but may have later. A route that throws it answers 503 with
 * Retry-After.
 */
export class BusyError extends Error {
  override readonly name = 'BusyError';
  readonly statusCode = 503;
}

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.message === '') return error.errors.map(messageOf).join('; ');
  if (error instanceof Error) return error.message || error.name;
  return typeof error === 'string' ? error : describe(error);
}

/** A short rendering of any value, for an error message. */
export function describe(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return 'an object';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
}
