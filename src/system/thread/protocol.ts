import { BadInputError } from '../../status/errors.ts';

/** What a thread is started with: the exported generator that it runs. */
export interface ThreadTask {
  module: string;
  name: string;
  /** The URL of a module whose `importInThread` loads `module`, which Node could not do by itself. */
  loader?: string;
}

/** Asks a worker for the next piece. A request with `args` begins a new run. */
export interface ThreadRequest {
  args?: unknown[];
  /** True if the answer is to be a list of all the run's pieces. The generator must then be synchronous. */
  isWhole?: boolean;
}

export interface ThreadFailure {
  error: string;
  isBadInput: boolean;
}

export type ThreadReply = IteratorResult<unknown> | ThreadFailure;

export function errorOf({ error, isBadInput }: ThreadFailure): Error {
  return new (isBadInput ? BadInputError : Error)(error);
}
