import { createHmac } from 'node:crypto';

/** Stand-ins for the programs that send webhooks. Each gives the body and the headers of one request. */
export type Sent = [body: string, headers: Record<string, string>];

export const KEY = Buffer.from('a key of more than 24 bytes');
export const SECRET = `whsec_${KEY.toString('base64')}`;
export const JSON_TYPE = { 'content-type': 'application/json' };
export const FORM_TYPE = { 'content-type': 'application/x-www-form-urlencoded' };

const hex = (text: string, secret = SECRET) => createHmac('sha256', secret).update(text).digest('hex');
export const formOf = (payload: unknown) => String(new URLSearchParams({ payload: JSON.stringify(payload) }));

export function github(event: string, payload: object, { id = 'd1', secret = SECRET, isForm = false } = {}): Sent {
  const whole = {
    repository: { full_name: 'o/r', html_url: 'https://forge.test/o/r' },
    sender: { login: 'octo' },
    ...payload,
  };
  const body = isForm ? formOf(whole) : JSON.stringify(whole, null, 1);
  const own = {
    'x-github-event': event,
    'x-github-delivery': id,
    'x-hub-signature-256': `sha256=${hex(body, secret)}`,
  };
  return [body, { ...(isForm ? FORM_TYPE : JSON_TYPE), ...own }];
}

/** In form mode, Gitea signs the JSON and not the form. */
export function giteaForm(event: string, payload: object): Sent {
  const own = { 'x-gitea-event': event, 'x-gitea-delivery': 'd1', 'x-gitea-signature': hex(JSON.stringify(payload)) };
  return [formOf(payload), { ...FORM_TYPE, ...own }];
}

export function gitlab(payload: object): Sent {
  const body = JSON.stringify({ project: { path_with_namespace: 'g/p', web_url: 'https://lab.test/g/p' }, ...payload });
  return [body, { ...JSON_TYPE, 'x-gitlab-token': SECRET, 'idempotency-key': 'd1' }];
}

export function grafana(payload: object, seconds?: number): Sent {
  const body = JSON.stringify({ version: '1', ...payload });
  const time = seconds && { 'x-grafana-alerting-timestamp': `${seconds}` };
  return [body, { ...JSON_TYPE, ...time, 'x-grafana-alerting-signature': hex(seconds ? `${seconds}:${body}` : body) }];
}

export function standard(
  payload: object,
  seconds: number,
  sign = (content: string) => `v1,${createHmac('sha256', KEY).update(content).digest('base64')}`,
): Sent {
  const body = JSON.stringify(payload);
  const signatures = `v1,b2xk ${sign(`msg_1.${seconds}.${body}`)}`;
  return [
    body,
    { ...JSON_TYPE, 'webhook-id': 'msg_1', 'webhook-timestamp': `${seconds}`, 'webhook-signature': signatures },
  ];
}

export function bearer(body: unknown, type: object = JSON_TYPE): Sent {
  return [typeof body === 'string' ? body : JSON.stringify(body), { ...type, authorization: `Bearer ${SECRET}` }];
}
