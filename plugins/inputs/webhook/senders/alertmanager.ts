import { isRecord } from 'busybird';
import type { Headers, WebhookMessage } from './message.ts';
import { firstLineOf, join, textAt, valueAt, type WebhookSender } from './sender.ts';
import { hasHexHmac, type Signature, verdictOnTime } from './signatures.ts';
import type { EventSummary } from './summary.ts';

/**
 * Grafana lets the user rename its signature and timestamp headers, so every header with such a word in its name is
 * tried.
 */
const GRAFANA_SIGNATURE: Signature = {
  header: 'X-Grafana-Alerting-Signature',
  isIn: (headers) => valuesNamed(headers, /signature/).length > 0,
  verify({ headers, body, secret, now }) {
    const given = valuesNamed(headers, /signature/);
    if (hasHexHmac(given, secret, body)) return 'right';
    const seconds = valuesNamed(headers, /timestamp/)
      .slice(0, 3)
      .find((time) => hasHexHmac(given, secret, Buffer.concat([Buffer.from(`${time}:`), body])));
    return seconds === undefined ? 'wrong' : verdictOnTime(seconds, now);
  },
};

export const alertmanager = alerting('Alertmanager');
export const grafana: WebhookSender = { ...alerting('Grafana'), signature: GRAFANA_SIGNATURE };

function alerting(author: string): WebhookSender {
  return {
    itemsOf(payload) {
      const alerts = valueAt(payload, 'alerts');
      return Array.isArray(alerts) ? alerts : undefined;
    },
    summarize: (alert, message) => ({ ...summarizeAlert(alert, message), author }),
  };
}

function summarizeAlert(alert: unknown, { body }: WebhookMessage): EventSummary {
  const at = (...paths: string[]): string => textAt(alert, ...paths);
  const labels = valueAt(alert, 'labels');
  if (!isRecord(labels)) return { title: '' };
  const state = at('status') || textAt(body.value, 'status');
  const name = join(' on ', at('labels.alertname'), at('labels.instance'));
  const gist = firstLineOf(at('annotations.summary', 'annotations.description', 'annotations.message'));
  const labelLines = Object.keys(labels).map((label) => `${label}=${String(labels[label])}`);
  return {
    // The whole group is sent again whenever one of its alerts changes, so an unchanged alert must get the same id.
    id: join(' ', at('fingerprint') || labelLines.toSorted().join(), at('startsAt'), state),
    title: join(' ', state && `[${state}]`, join(': ', name, gist)),
    link: at('panelURL', 'dashboardURL', 'generatorURL') || textAt(body.value, 'externalURL'),
    details: join('\n', at('annotations.description', 'annotations.message'), at('valueString'), ...labelLines),
    tags: [state, at('labels.severity')],
    time: at(state === 'resolved' ? 'endsAt' : 'startsAt').replace(/^0001-.*/, ''),
  };
}

function valuesNamed(headers: Headers, pattern: RegExp): string[] {
  return Object.entries(headers).flatMap(([name, value]) => (value && pattern.test(name) ? value : []));
}
