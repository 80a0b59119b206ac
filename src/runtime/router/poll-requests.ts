/** `busybird poll` has the process with the claim do its polling, as two that poll one feed would race. */
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { PollReport } from '../../plugin/router.ts';
import { messageOf } from '../../status/errors.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { type Kept, statePrefix } from '../../storage/state.ts';
import { claimAsCommand } from './claim.ts';

const REQUESTS = `${statePrefix('poll')}request/`;
const ANSWERS = `${statePrefix('poll')}answer/`;
const LOOK_EVERY = 100;
/** What a killed process leaves is swept away after this long. */
const KEEP_FOR = 86_400_000;

export interface PollRequest {
  /** Names of inputs or of single feeds. The process that polls looks them up, as it knows the titles and ids. */
  inputs: string[];
  /** A digest of the config that the command has read. */
  config: string;
}

type Answer = { reports: PollReport[] } | { error: string };

/** Resolves with the reports of the process that has the claim, or with undefined once this one has got the claim. */
export async function pollElsewhereOrClaim(
  storage: StatusStorage,
  request: PollRequest,
): Promise<PollReport[] | undefined> {
  if (await claimAsCommand(storage)) return undefined;
  const id = randomUUID();
  await storage.putState({ entries: [{ key: REQUESTS + id, value: kept(request) }] });
  try {
    do {
      await setTimeout(LOOK_EVERY);
      const answer = ((await storage.getState({ key: ANSWERS + id })) as Kept | undefined)?.value as Answer | undefined;
      if (answer && 'error' in answer) throw new Error(`the running router cannot poll: ${answer.error}`);
      if (answer) return answer.reports;
    } while (!(await claimAsCommand(storage)));
    return undefined;
  } finally {
    await storage.putState({ entries: [REQUESTS, ANSWERS].map((prefix) => ({ key: prefix + id, value: undefined })) });
  }
}

/** Answers requests until the signal aborts. One for which `poll` gives nothing is left for the next process. */
export function answerPollRequests(
  storage: StatusStorage,
  poll: (request: PollRequest) => Promise<PollReport[] | undefined>,
  signal: AbortSignal,
): void {
  const taken = new Set<string>();
  const answer = async (key: string, request: PollRequest): Promise<void> => {
    const result = await poll(request).then(
      (reports) => reports && { reports },
      (error: unknown) => ({ error: messageOf(error) }),
    );
    if (!result || signal.aborted) return;
    await storage.putState({
      entries: [
        { key, value: undefined },
        { key: key.replace(REQUESTS, ANSWERS), value: kept(result) },
      ],
    });
    taken.delete(key);
  };
  const look = async (): Promise<void> => {
    const fresh = (await storage.listState({ prefix: REQUESTS, count: Infinity })).filter(({ key }) => !taken.has(key));
    for (const { key } of fresh) taken.add(key);
    await Promise.all(fresh.map(({ key, value }) => answer(key, (value as Kept).value as PollRequest)));
  };
  // If the store cannot be written, the next look tries again.
  const timer = setInterval(() => look().catch(() => taken.clear()), 2 * LOOK_EVERY).unref();
  signal.addEventListener('abort', () => clearInterval(timer));
}

function kept(value: PollRequest | Answer): Kept {
  return { value, expires: Date.now() + KEEP_FOR };
}
