/**
 * One process at a time polls into a store and delivers from it: the one that has its claim. A router keeps the claim
 * while it runs. A command gives it up when a router wants it. These waits are for other processes, so they take real time.
 */
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { Config } from '../../config/load.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { digest } from '../../system/digest.ts';
import { LOOK_EVERY, type OperationRequest, pendingRequests, post, replyTo, withdraw } from './mailbox.ts';

/** Set by a command that has the claim, and cleared by a router that gets it. */
const HELD_BY_COMMAND = 'claim/command';
/** Within this time, a command that has the claim must record that, and a waiting router must renew its request. */
const TELLS_WITHIN = 1000;
const GIVES_WAY_WITHIN = 60_000;

/** Rejects if another router has the claim. */
export async function claimAsRouter(storage: StatusStorage): Promise<void> {
  const started = Date.now();
  const id = randomUUID();
  for (;;) {
    const refusal = await tryToClaim(storage);
    const isCommand = await storage.getState({ key: HELD_BY_COMMAND });
    if (!refusal) {
      if (isCommand)
        await Promise.all([
          storage.putState({ entries: [{ key: HELD_BY_COMMAND, value: undefined }] }),
          withdraw(storage, id),
        ]);
      return;
    }
    if (Date.now() - started > (isCommand ? GIVES_WAY_WITHIN : TELLS_WITHIN)) throw refusal.error;
    if (isCommand) await post(storage, id, { kind: 'give-way' }, TELLS_WITHIN);
    await setTimeout(LOOK_EVERY);
  }
}

/** Resolves with whether it got the claim. */
export async function claimAsCommand(storage: StatusStorage): Promise<boolean> {
  const isWanted = (await pendingRequests(storage)).some(({ request }) => request.kind === 'give-way');
  if (isWanted) return false;
  if (await tryToClaim(storage)) {
    // This rejects if the lock itself is at fault, in which case no other process is there to wait for.
    await storage.isClaimed?.();
    return false;
  }
  if (!(await storage.getState({ key: HELD_BY_COMMAND }))) {
    await storage.putState({ entries: [{ key: HELD_BY_COMMAND, value: true }] });
  }
  return true;
}

/** Resolves with the answer of the process that has the claim, or with undefined once this one has got the claim. */
export async function askOrClaim(
  storage: StatusStorage,
  config: Config,
  name: string,
  input: unknown,
): Promise<object | undefined> {
  if (await claimAsCommand(storage)) return undefined;
  const id = randomUUID();
  await post(storage, id, { kind: 'operation', name, input, config: digest(config.source.text) });
  try {
    for (let hasClaim = false; !hasClaim; hasClaim = await claimAsCommand(storage)) {
      await setTimeout(LOOK_EVERY);
      const reply = await replyTo(storage, id);
      if (reply && 'error' in reply) throw new Error(reply.error);
      if (reply) return reply.answer;
    }
    return undefined;
  } finally {
    await withdraw(storage, id);
  }
}

/** A command does not reload, so it answers only the commands that have read the same config. */
export function isForConfig(request: OperationRequest, config: Config): boolean {
  return request.config === digest(config.source.text);
}

async function tryToClaim(storage: StatusStorage): Promise<{ error: unknown } | undefined> {
  return storage.claim?.().then(
    () => undefined,
    (error: unknown) => ({ error }),
  );
}
