import { BadInputError } from '../../status/errors.ts';

/** What a thread is started with: the exported generator that it runs. */
export interface Work {
  module: string;
  name: string;
  /** The URL of a module whose `importInThread` loads `module`, which Node could not do by itself. */
  loader?: string;
}

/** Each order is answered with one piece. One with `args` begins a run. */
export interface Order {
  args?: unknown[];
  /** True if the answer is to be a list of all the run's pieces. The generator must then be synchronous. */
  isWhole?: boolean;
}

export interface Failure {
  error: string;
  isBadInput: boolean;
}

export type Reply = IteratorResult<unknown> | Failure;

export function errorOf({ error, isBadInput }: Failure): Error {
  return new (isBadInput ? BadInputError : Error)(error);
}
