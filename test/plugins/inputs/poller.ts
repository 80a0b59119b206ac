import { startRouter } from '../../support/router.ts';

/** Runs one input that is never due again by itself. `poll` polls it and gives the error, if any. */
export async function startPoller(input: object, files?: Record<string, unknown>) {
  const config = {
    timelines: { home: {} },
    inputs: { a: { ...input, to: 'home' } },
    outputs: { api: { type: 'web-api' } },
  };
  const router = await startRouter(config, { files });
  const poll = async () => /"error":"(.*?)","held/.exec((await router.post('/inputs/a/poll.json')).text)?.[1];
  return { ...router, poll, texts: async () => (await router.texts()).sort() };
}
