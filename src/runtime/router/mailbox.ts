/**
 * Lets any process send a request to the process that has the store's claim. Requests and replies are keys in the
 * store.
 */
import { messageOf } from '../../status/errors.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { type Kept, statePrefix } from '../../storage/state.ts';

const REQUESTS = `${statePrefix('mailbox')}request/`;
const REPLIES = `${statePrefix('mailbox')}reply/`;
/** In real time, as the other side is another process. */
export const LOOK_EVERY = 50;
/** The requests and replies of a killed process are removed after this long. */
const KEEP_FOR = 86_400_000;

export interface OperationRequest {
  kind: 'operation';
  name: string;
  input: unknown;
  /** A digest of the config that the asking command has read. */
  config: string;
}

/** A router that is starting asks a command to give way. */
export type MailboxRequest = OperationRequest | { kind: 'give-way' };

export type MailboxReply = { answer: object } | { error: string };

interface Posted extends Kept {
  value: { request: MailboxRequest; at: number };
  expires: number;
}

/** The request counts for `life` milliseconds. Posting it again under the same id renews it. */
export function post(storage: StatusStorage, id: string, request: MailboxRequest, life = KEEP_FOR): Promise<void> {
  const at = Date.now();
  const value: Posted = { value: { request, at }, expires: at + life };
  return storage.putState({ entries: [{ key: REQUESTS + id, value }] });
}

export async function replyTo(storage: StatusStorage, id: string): Promise<MailboxReply | undefined> {
  return ((await storage.getState({ key: REPLIES + id })) as Kept | undefined)?.value as MailboxReply | undefined;
}

/** Removes a request and its reply. */
export function withdraw(storage: StatusStorage, id: string): Promise<void> {
  return storage.putState({ entries: [REQUESTS, REPLIES].map((prefix) => ({ key: prefix + id, value: undefined })) });
}

/** The requests that still count, each with its id. */
export async function pendingRequests(storage: StatusStorage): Promise<{ id: string; request: MailboxRequest }[]> {
  return (await storage.listState({ prefix: REQUESTS, count: Infinity })).flatMap(({ key, value: stored }) => {
    const { value, expires } = stored as Posted;
    // The clock may have been set back since.
    const counts = Math.abs(Date.now() - value.at) < expires - value.at;
    return counts ? { id: key.slice(REQUESTS.length), request: value.request } : [];
  });
}

/** Answers requests until the signal aborts. A request for which `handle` gives nothing is left for the next process. */
export function answerRequests(
  storage: StatusStorage,
  handle: (request: MailboxRequest) => Promise<object | undefined>,
  signal: AbortSignal,
): void {
  const taken = new Set<string>();
  const answer = async (id: string, request: MailboxRequest): Promise<void> => {
    const reply: MailboxReply | undefined = await handle(request).then(
      (answer) => answer && { answer },
      (error: unknown) => ({ error: messageOf(error) }),
    );
    if (!reply || signal.aborted) return;
    const value: Kept = { value: reply, expires: Date.now() + KEEP_FOR };
    const entries = [
      { key: REQUESTS + id, value: undefined },
      { key: REPLIES + id, value },
    ];
    // If the store cannot be written, the request stays, and the next look takes it again.
    await storage.putState({ entries }).finally(() => taken.delete(id));
  };
  const look = async (): Promise<void> => {
    const fresh = (await pendingRequests(storage)).filter(({ id }) => !taken.has(id));
    for (const { id } of fresh) taken.add(id);
    await Promise.all(fresh.map(({ id, request }) => answer(id, request)));
  };
  if (signal.aborted) return;
  const timer = setInterval(() => look().catch(() => undefined), 2 * LOOK_EVERY).unref();
  signal.addEventListener('abort', () => clearInterval(timer));
}
