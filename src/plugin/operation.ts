import type { Schema } from './options.ts';

/** Where the Web API serves an operation. Each `{name}` in the path is a field of its input. */
export interface OperationRoute {
  method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  path: string;
  /** The field of the input that the whole body is. Without this, the body is a JSON object of the input's fields. */
  body?: string;
  /** The media type of a body, or else of an answer, that is not JSON. Such an answer is the field `document`. */
  type?: string;
}

/** One thing that a router can be asked to do. Commands, routes, the reader and MCP tools all call these operations. */
export interface Operation {
  name: string;
  /** One line. */
  summary: string;
  description?: string;
  /** Both are objects. A schema with a `title` is a named type of the OpenAPI document. */
  input: Schema;
  answer: Schema;
  /** What it changes: statuses and their marks, the config's feeds, or what the router is doing. */
  writes: false | 'statuses' | 'feeds' | 'router';
  /** The most specific comes first. */
  routes: readonly OperationRoute[];
  /** True if it suits an assistant, and so is a tool of the `mcp` output. */
  isTool?: boolean;
  /** True if only the process that has the store's claim can carry it out. */
  needsClaim?: boolean;
}

/** For each operation, the types of its input and its answer. The table of operations fills this in. */
// biome-ignore lint/suspicious/noEmptyInterface: it is merged with the declaration in the table.
export interface OperationTypes {}

export type OperationName = keyof OperationTypes;

export interface CallOptions {
  signal?: AbortSignal;
  /** A long operation calls this as it goes, if it runs in this process. */
  onProgress?: (done: number, total: number) => void;
}

/** Carries an operation out. It rejects with a `BadInputError` if the input does not fit. */
export type Call = <Name extends OperationName>(
  name: Name,
  input?: OperationTypes[Name]['input'],
  options?: CallOptions,
) => Promise<OperationTypes[Name]['answer']>;
