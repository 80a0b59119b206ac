import { BadInputError, describe } from '../status/errors.ts';

/** Returns a count or a duration, which may be Infinity, or throws if it is no number or too small. */
export function checkLimit(name: string, value: unknown, least: number): number {
  if (typeof value === 'number' && value >= least) return value;
  throw new BadInputError(`${name} must be ${least} or more, not ${describe(value)}`);
}

/** Refuses a filter that could never run when it is given, rather than on each batch. */
export function checkFunction(filter: unknown): void {
  if (typeof filter !== 'function') throw new BadInputError(`a filter must be a function, not ${describe(filter)}`);
}
