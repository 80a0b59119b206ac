import { readFileSync } from 'node:fs';
import { Timeline } from 'busybird';
import { expect, test, vi } from 'vitest';
import { startApi } from './api.ts';

interface Step {
  method?: string;
  path?: string;
  headers?: Record<string, string>;
  body?: string;
  /** Names a long poll that must be unanswered so far. */
  hold?: string;
  /** Names a long poll whose answer is due. */
  await?: string;
  expect: { status: number | '4xx'; type?: string; json?: unknown; text?: string[]; notText?: string[] };
}

/** `{A}` stands for a timeline, whose name ends with what `timelines` gives for that letter. */
const cases: { name: string; timelines?: Record<string, string>; steps: Step[] }[] = JSON.parse(
  readFileSync(new URL('../../../fixtures/webapi/cases.json', import.meta.url), 'utf8'),
);

const WILDCARDS = new Map<unknown, RegExp>([
  ['<any>', /./s],
  ['<error>', /./s],
  ['<date>', /^\w{3} \w{3} \d\d \d\d:\d\d:\d\d [+-]\d{4} \d{4}$/],
]);

test.for(cases)('$name', async ({ timelines = {}, steps }) => {
  const nameOf = (letter: string) => `timeline${letter}${timelines[letter] ?? ''}`;
  const fill = (text: string, encode = (name: string) => name) =>
    text.replace(/\{([A-Z])\}/g, (_, letter) => encode(nameOf(letter)));
  const { url } = await startApi([...'ABCD'].map(nameOf), { storage: { type: 'lmdb' } });
  const polls = new Map<string | undefined, Promise<Response>>();

  const watch = vi.spyOn(Timeline.prototype, 'watchUnackedCounts');

  for (const { method, path, headers, body, hold, await: due, expect: wanted } of steps) {
    watch.mockClear();
    const answer = path
      ? fetch(url + fill(path, encodeURIComponent), {
          method,
          headers: headers ?? (body === undefined ? {} : { 'content-type': 'application/json; charset=utf-8' }),
          body: body === undefined ? undefined : Buffer.from(body),
        })
      : (polls.get(hold ?? due) as Promise<Response>);
    if (hold) {
      polls.set(hold, answer);
      // Once the poll is watching, a later request for the counts overtakes it only if it is held.
      if (path) await vi.waitFor(() => expect(watch).toHaveBeenCalled(), { interval: 1, timeout: 10_000 });
      const later = fetch(`${url}/updates/unacked_counts.json?tl_${encodeURIComponent(nameOf('A'))}=-1`);
      expect(await Promise.race([answer, later.then(({ ok }) => ok && 'held')])).toBe('held');
    } else {
      const revive = (_: string, value: unknown) => {
        const pattern = WILDCARDS.get(value);
        return pattern ? expect.stringMatching(pattern) : value;
      };
      await check(await answer, JSON.parse(fill(JSON.stringify(wanted)), revive));
    }
  }
});

async function check(response: Response, { status, type, json, text = [], notText = [] }: Step['expect']) {
  let body = await response.text();
  expect(String(response.status), body).toMatch(status === '4xx' ? /^4/ : String(status));
  if (type) expect(response.headers.get('content-type')?.split(';')[0]).toBe(type);
  if (json !== undefined) expect(JSON.parse(body)).toEqual(json);
  for (const fragment of notText) expect(body).not.toContain(fragment);
  for (const fragment of text) {
    expect(body).toContain(fragment);
    body = body.slice(body.indexOf(fragment) + fragment.length);
  }
}
