import type { ServerResponse } from 'node:http';
import { type Request, startSite } from './site.ts';

export type Answer = number | [status: number, body?: unknown, headers?: Record<string, string>];

/** A server for JSON posts. `accepted` has the bodies of those that `judge` did not answer with a failure. */
export async function startReceiver(judge: (body: never, request: Request) => Answer | undefined = () => 200) {
  const accepted: ReturnType<typeof JSON.parse>[] = [];
  const site = await startSite((request, response: ServerResponse) => {
    const body = JSON.parse(request.body);
    const [status = 200, answer = '', headers = {}] = [judge(body as never, request) ?? 200].flat() as [
      number,
      unknown,
      object,
    ];
    if (status < 300) accepted.push(body);
    response.writeHead(status, { ...headers }).end(typeof answer === 'string' ? answer : JSON.stringify(answer));
  });
  return { ...site, accepted };
}
