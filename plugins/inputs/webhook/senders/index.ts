import { alertmanager, grafana } from './alertmanager.ts';
import { gitea, github } from './github.ts';
import { gitlab } from './gitlab.ts';
import { listAt, type WebhookSender } from './sender.ts';
import { slack } from './slack.ts';
import { standard } from './standard.ts';
import { uptimeKuma } from './uptime-kuma.ts';

const SENDERS = { github, gitea, gitlab, alertmanager, grafana, 'uptime-kuma': uptimeKuma, slack, standard };

/** The sender that is assumed if the config names none, such as a script or the `webhook` output of another router. */
const GENERIC_SENDER: WebhookSender = {
  deliveryHeaders: ['idempotency-key'],
  itemsOf(payload) {
    const statuses = listAt(payload, 'statuses');
    return statuses.length > 0 ? statuses : undefined;
  },
};

type SenderName = keyof typeof SENDERS;

export const SENDER_NAMES = Object.keys(SENDERS) as SenderName[];

export function senderNamed(name: SenderName | undefined): WebhookSender {
  return name === undefined ? GENERIC_SENDER : SENDERS[name];
}
