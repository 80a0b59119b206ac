import { join, textAt, type WebhookSender } from './sender.ts';

/** The names of the states, indexed by the `status` number of a heartbeat. */
const STATES = ['down', 'up', 'pending', 'maintenance'];

export const uptimeKuma: WebhookSender = {
  summarize(payload) {
    const at = (...paths: string[]): string => textAt(payload, ...paths);
    const [name, time] = [at('monitor.name'), at('heartbeat.time')];
    const state = STATES[Number.parseInt(at('heartbeat.status'), 10)];
    // A test message and a notice about a certificate have no heartbeat.
    if (!name || !state) return { title: at('msg'), link: linkOf(at('monitor.url')), author: name || 'Uptime Kuma' };
    return {
      id: time && join(' ', at('heartbeat.monitorID', 'monitor.id') || name, time, state),
      title: join(': ', `${name} is ${state === 'maintenance' ? 'under maintenance' : state}`, at('heartbeat.msg')),
      link: linkOf(at('monitor.url')),
      author: name,
      tags: [state],
    };
  },
};

/**
 * Uptime Kuma sends `https://` for a monitor without a URL, which gives no link. A real URL may hold a login, which is
 * removed.
 */
function linkOf(address: string): string | undefined {
  return URL.canParse(address) ? address.replace(/(?<=:\/\/)[^/?#]*@/, '') : undefined;
}
