import type { Schema } from './options.ts';

/** Where the Web API serves an operation. Each `{name}` in the path is a field of its input. */
export interface OperationRoute {
  method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  path: string;
  /**
   * The input field that is sent as the whole request body. By default, the body is a JSON object of the input's
   * fields.
   */
  body?: string;
  /**
   * The media type of the request body or, if there is none, of the response, when it is not JSON. Such a response is
   * the answer's `document` field.
   */
  type?: string;
}

/** An action or a query that a router offers. Commands, routes, the reader and MCP tools all call these operations. */
export interface Operation {
  name: string;
  /** A one-line description. */
  summary: string;
  description?: string;
  /** The schemas of the input and the answer, both objects. A schema with a `title` becomes a named type in OpenAPI. */
  input: Schema;
  answer: Schema;
  /** What the operation changes: statuses and their marks, the config's feeds, or what the router is doing. */
  writes: false | 'statuses' | 'feeds' | 'router';
  /** The operation's routes, with the most specific first. */
  routes: readonly OperationRoute[];
  /** True if the `mcp` output offers the operation to assistants as a tool. */
  isTool?: boolean;
  /** True if only the process that holds the store's claim can run the operation. */
  needsClaim?: boolean;
}

/** For each operation, the types of its input and its answer. The table of operations fills this in. */
// biome-ignore lint/suspicious/noEmptyInterface: it is merged with the declaration in the table.
export interface OperationTypes {}

export type OperationName = keyof OperationTypes;

export interface CallOptions {
  signal?: AbortSignal;
  /** Called with the progress of a long operation, if the operation runs in this process. */
  onProgress?: (done: number, total: number) => void;
}

/** Runs an operation. It rejects with a `BadInputError` if the input is invalid. */
export type Call = <Name extends OperationName>(
  name: Name,
  input?: OperationTypes[Name]['input'],
  options?: CallOptions,
) => Promise<OperationTypes[Name]['answer']>;
