import { report, setNotice } from './notices.ts';
import { BASE } from './page.ts';

const KEEPALIVE_LIMIT = 20_000;
const REFUSALS = [400, 403, 404];

/** An error that retrying will not fix: the router would give the same answer again. */
export class RouterRefusal extends Error {}
class NoAnswer extends Error {}

/**
 * Sends a request to the router, as a POST if there is a body. Rejects with a message that can be shown to the user.
 */
export async function ask<Answer>(address: string, body?: string): Promise<Answer> {
  const options = body === undefined ? {} : { method: 'POST', body, keepalive: body.length < KEEPALIVE_LIMIT };
  const response = await fetch(BASE + address, options).catch(() => undefined);
  if (response?.status === 401) {
    location.reload();
    throw new Error('The token has changed.');
  }
  const answer = await response?.json().catch(() => undefined);
  if (!response || !answer) throw new NoAnswer('That was not done, since the router could not be reached.');
  setNotice('outage');
  if (answer.error)
    throw new (REFUSALS.includes(response.status) ? RouterRefusal : Error)(`The router says: ${answer.error}`);
  return answer;
}

export async function post<Result>(route: string, body: object): Promise<Result> {
  return (await ask<{ result: Result }>(`/ui/${route}`, JSON.stringify(body))).result;
}

/** Reports the failure of a background request, which the script will retry. */
export function reportInBackground(error: unknown): void {
  if (!(error instanceof NoAnswer)) report(error);
  else setNotice('outage', 'The router does not answer. Read marks and stars will be sent when it does.');
}
