/** Calls operations on a remote router through its Web API. */

import type { IncomingMessage } from 'node:http';
import { request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { text } from 'node:stream/consumers';
import type { Call, Operation, OperationRoute } from '../plugin/operation.ts';
import { OPERATIONS } from '../runtime/operations/table.ts';
import { messageOf } from '../status/errors.ts';
import { isRecord, parseJson, stringifyJson } from '../status/json.ts';
import { secrets } from './invocation.ts';

const PARAMETER = /\{(\w+)\}/g;

export interface RemoteRequest {
  method?: string;
  path: string;
  query?: URLSearchParams;
  body?: string;
  type?: string;
  signal?: AbortSignal;
}

export function remoteCall(server: string): Call {
  const call = async (name: string, input: object = {}, { signal }: { signal?: AbortSignal } = {}): Promise<object> => {
    const { routes } = OPERATIONS.find((operation) => operation.name === name) as Operation;
    const fields = Object.fromEntries(Object.entries(input).filter(([, value]) => value !== undefined));
    const fits = ({ path }: OperationRoute): boolean => parametersOf(path).every((parameter) => parameter in fields);
    const route = routes.find(fits) ?? (routes[0] as OperationRoute);
    const response = await askServer(server, { ...requestFor(route, fields), signal });
    const body = await text(response);
    if (route.method === 'GET' && route.type && response.statusCode === 200) return { document: body };
    const { error, ...answer } = readAnswer(server, response, body);
    // A poll in which a feed failed returns both an error and a result, so only an error without a result is thrown.
    if (error !== null && Object.keys(answer).length === 0) throw refusalOf(server, response, String(error));
    return error === null ? answer : { ...answer, error };
  };
  return call as Call;
}

/**
 * Sends a request, and resolves when the response headers arrive. There is no timeout, because a poll or a stream may
 * take any length of time.
 */
export function askServer(
  server: string,
  { method = 'GET', path, query, body, type, signal }: RemoteRequest,
): Promise<IncomingMessage> {
  const base = URL.parse(server);
  if (!base || !/^https?:$/.test(base.protocol))
    throw new Error('--server takes the http or https address of a router, such as http://127.0.0.1:5000');
  const token = process.env.BUSYBIRD_TOKEN?.trim();
  if (token) secrets.add(token);
  const headers = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(body !== undefined && {
      'content-type': type ? `${type}; charset=utf-8` : 'application/json',
      'content-length': Buffer.byteLength(body),
    }),
  };
  const target = `${base.pathname.replace(/\/$/, '')}${path}${query?.size ? `?${query}` : ''}`;
  return new Promise((resolve, reject) => {
    const request = (base.protocol === 'https:' ? requestHttps : requestHttp)(
      base,
      { method, path: target, headers, signal },
      resolve,
    );
    request.on('error', (error: NodeJS.ErrnoException) =>
      reject(new Error(`cannot reach ${base.origin}: ${messageOf(error) || error.code}`)),
    );
    request.end(body);
  });
}

/** Reads an error response and returns it as an Error. Throws if the response did not come from a router. */
export async function readRefusal(server: string, response: IncomingMessage): Promise<Error> {
  return refusalOf(server, response, String(readAnswer(server, response, await text(response)).error));
}

/** Makes an Error of a router's error message, adding advice for errors that only occur with `--server`. */
function refusalOf(server: string, { statusCode }: IncomingMessage, message: string): Error {
  const { origin } = new URL(server);
  if (statusCode === 401) return new Error(`${origin} refuses: ${message}; set BUSYBIRD_TOKEN to its token`);
  if (message.startsWith('there is no route'))
    return new Error(
      `${origin} cannot do this: ${message}; it needs this version of busybird, and an output of type web-api`,
    );
  return new Error(message);
}

function parametersOf(path: string): string[] {
  return Array.from(path.matchAll(PARAMETER), ([, name = '']) => name);
}

function requestFor(
  { method, path: pattern, body, type }: OperationRoute,
  fields: Record<string, unknown>,
): RemoteRequest {
  const path = pattern.replace(PARAMETER, (_, name: string) => encodeURIComponent(String(fields[name] ?? '')));
  const rest = Object.entries(fields).filter(([name]) => name !== body && !parametersOf(pattern).includes(name));
  if (method !== 'GET' && body === undefined) return { method, path, body: stringifyJson(Object.fromEntries(rest)) };
  const query = new URLSearchParams(
    rest.flatMap(([name, value]) => [value].flat().map((item): [string, string] => [name, String(item)])),
  );
  if (body === undefined) return { path, query };
  return { method, path, query, type, body: type ? String(fields[body]) : stringifyJson(fields[body]) };
}

function readAnswer(server: string, { statusCode, headers }: IncomingMessage, body: string): Record<string, unknown> {
  const answer = headers['content-type']?.includes('json') ? parseJson(body) : undefined;
  if (isRecord(answer) && 'error' in answer) return answer;
  const redirect = headers.location ? `, and points to ${headers.location}` : '';
  throw new Error(
    `${new URL(server).origin} does not answer as a router does: it gives status ${statusCode}${redirect}`,
  );
}
