import { BASE, MAY_WRITE } from './page.ts';
import { post, RouterRefusal, reportInBackground } from './server.ts';

const RETRY_AFTER = 3000;
const BATCH = 100;
const PREFIX = `unsent ${BASE} `;

/** A flag that can be switched on and off for a status. Its name is also the route that switches it on. */
export type Flag = 'ack' | 'star';
export type Subject = [flag: Flag, timeline: string, id: string];

let sending = Promise.resolve();
let retry: number | undefined;

/**
 * Saves a change in `localStorage`, where it survives leaving the page, and sends it as soon as the router is
 * reachable.
 */
export function queueChange(subject: Subject, isOn: boolean): void {
  localStorage.setItem(keyOf(subject), `${isOn}`);
  sendInBackground();
}

/** Returns the flag's value if a change to it has not been sent yet, and otherwise undefined. */
export function unsentState(subject: Subject): boolean | undefined {
  return JSON.parse(localStorage.getItem(keyOf(subject)) ?? 'null') ?? undefined;
}

/**
 * Sends the queued changes, one request at a time, so that they are applied in order. Rejects if a change could not be
 * sent.
 */
export function sendChanges(): Promise<void> {
  sending = sending.then(sendAll, sendAll);
  return sending;
}

export function sendInBackground(): void {
  sendChanges().catch((error: unknown) => {
    reportInBackground(error);
    clearTimeout(retry);
    retry = setTimeout(sendInBackground, RETRY_AFTER);
  });
}

function keyOf(subject: Subject): string {
  return PREFIX + JSON.stringify(subject);
}

function unsent(): Subject[] {
  return Object.keys(localStorage)
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => JSON.parse(key.slice(PREFIX.length)));
}

async function sendAll(): Promise<void> {
  for (let all = unsent(); MAY_WRITE && all[0]; all = unsent()) {
    const [[flag, timeline], isOn] = [all[0], unsentState(all[0])];
    const batch = all.filter((one) => one[0] === flag && one[1] === timeline && unsentState(one) === isOn);
    await send(batch.slice(0, BATCH), isOn ? flag : `un${flag}`, timeline, isOn);
  }
}

/**
 * Sends one batch. A change that the router refuses is discarded, since it would otherwise block all later changes for
 * ever.
 */
async function send(batch: Subject[], route: string, timeline: string, isOn?: boolean): Promise<void> {
  const forget = (): void => {
    for (const subject of batch) if (unsentState(subject) === isOn) localStorage.removeItem(keyOf(subject));
  };
  await post(route, { timeline, ids: batch.map(([, , id]) => id) }).then(forget, (error: unknown) => {
    if (!(error instanceof RouterRefusal)) throw error;
    forget();
    throw new Error(`A read mark or a star was not saved. ${error.message}`);
  });
}
