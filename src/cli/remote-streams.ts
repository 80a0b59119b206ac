/** Follows the Server-Sent Events of a remote router. */
import type { IncomingMessage } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../status/errors.ts';
import { parseJson } from '../status/json.ts';
import { printError } from './output.ts';
import { askServer, readRefusal } from './remote.ts';

const RETRY_AFTER = 1000;
/** The TCP keep-alive delay. Without keep-alive probes, a connection to a vanished peer would look idle for ever. */
const KEEP_ALIVE_DELAY = 30_000;

/** The router rejected the request, and retrying would not help. */
class StreamRefusal extends Error {}

/**
 * Yields the data of each event until `signal` aborts. If the first connection succeeded, a lost connection is
 * reopened, and the stream resumes after the last event that had an id.
 */
export async function* followStream<Data>(
  server: string,
  name: 'statuses' | 'unacked_counts',
  query: URLSearchParams,
  signal: AbortSignal,
): AsyncGenerator<Data> {
  let state: 'new' | 'open' | 'lost' = 'new';
  while (!signal.aborted) {
    try {
      const response = await open(server, `/streams/${name}`, query, signal);
      state = 'open';
      for await (const { id, data } of eventsIn(response)) {
        if (data !== undefined) yield parseJson(data) as Data;
        if (id !== undefined) query.set('after', id);
      }
    } catch (error) {
      if (!signal.aborted && (state === 'new' || error instanceof StreamRefusal)) throw error;
    }
    if (signal.aborted) return;
    if (state === 'open') printError(`lost the connection to ${new URL(server).origin}; trying again every second`);
    state = 'lost';
    await setTimeout(RETRY_AFTER, undefined, { signal }).catch(() => undefined);
  }
}

async function open(
  server: string,
  path: string,
  query: URLSearchParams,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const response = await askServer(server, { path, query, signal });
  const { statusCode = 0, headers, socket } = response;
  if (statusCode === 200 && headers['content-type']?.startsWith('text/event-stream')) {
    socket.setKeepAlive(true, KEEP_ALIVE_DELAY);
    return response;
  }
  const error = await readRefusal(server, response);
  // A proxy may answer with any status code while the router restarts, so only the router's own JSON errors are final.
  const isFinal = [400, 401, 403, 404].includes(statusCode) && headers['content-type']?.includes('json');
  if (!isFinal) throw error;
  const missing = `${new URL(server).origin} has no output of type streams, which this command needs; add one to its config`;
  throw new StreamRefusal(statusCode === 404 ? missing : messageOf(error));
}

/**
 * Parses the event stream, relying on the `streams` output to write each field on one line. An incomplete last event is
 * dropped.
 */
async function* eventsIn(response: IncomingMessage): AsyncGenerator<{ id?: string; data?: string }> {
  let unfinished = '';
  for await (const chunk of response.setEncoding('utf8')) {
    const events = `${unfinished}${chunk}`.split('\n\n');
    unfinished = events.pop() ?? '';
    for (const event of events)
      yield Object.fromEntries(event.split('\n').map((line) => /^(\w+): (.*)$/s.exec(line)?.slice(1) ?? []));
  }
}
