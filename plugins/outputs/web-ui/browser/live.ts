import { setNotice } from './notices.ts';
import { BASE } from './page.ts';
import { ask, reportInBackground } from './server.ts';

const RETRY_AFTER = 3000;
const LONGEST_SILENCE = 50_000;

export interface Update {
  timelines?: { timeline: string; counts: Record<string, number>; feeds: [id: string, unread: number][] }[];
  /** The counts of Starred and of the saved views, by the view's address. */
  views?: Record<string, string>;
  /** The ids of all failing feeds. */
  failing?: string[];
}

/**
 * Follows the counts for as long as the page is open. Behind a proxy that blocks WebSockets, the retries amount to
 * polling.
 */
export async function followCounts(apply: (update: Update) => void): Promise<never> {
  for (;;) {
    await listen(apply);
    await ask<Update>('/ui/counts').then(apply, reportInBackground);
    await new Promise((resolve) => setTimeout(resolve, RETRY_AFTER));
  }
}

/** Resolves when the connection ends or falls silent. */
function listen(apply: (update: Update) => void): Promise<void> {
  return new Promise((resolve) => {
    const socket = new WebSocket(`${location.origin.replace('http', 'ws')}${BASE}/ui/live`);
    const end = (): void => {
      clearTimeout(watchdog);
      socket.close();
      resolve();
    };
    let watchdog = setTimeout(end, LONGEST_SILENCE);
    socket.onopen = () => setNotice('outage');
    socket.onclose = end;
    socket.onmessage = ({ data }) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(end, LONGEST_SILENCE);
      apply(JSON.parse(data));
    };
  });
}
