import { BASE, MAY_WRITE } from './page.ts';
import { post, RouterRefusal, reportInBackground } from './server.ts';

const RETRY_AFTER = 3000;
const BATCH = 100;
const PREFIX = `unsent ${BASE} `;

/** What can be switched on and off for a status. Each is also the route that switches it on. */
export type Flag = 'ack' | 'star';
export type Subject = [flag: Flag, timeline: string, id: string];

let sending = Promise.resolve();
let retry: number | undefined;

/** Notes a change in the browser's storage, where it outlasts the page, and sends it as soon as the router answers. */
export function queueChange(subject: Subject, isOn: boolean): void {
  localStorage.setItem(keyOf(subject), `${isOn}`);
  sendInBackground();
}

/** The state that the router has yet to hear of, if there is one. */
export function unsentState(subject: Subject): boolean | undefined {
  return JSON.parse(localStorage.getItem(keyOf(subject)) ?? 'null') ?? undefined;
}

/** Sends one request at a time, so that the last word stays the last. Rejects if a change could not be sent. */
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

/** A change that the router refuses is given up, since it would hold up all the others for good. */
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
