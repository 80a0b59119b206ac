import { startRouter } from '../../../support/router.ts';

/** A router that serves the Web API for these timelines, from memory. */
export function startApi(timelines = ['home'], config: object = {}) {
  return startRouter({
    storage: { type: 'memory' },
    timelines: Object.fromEntries(timelines.map((name) => [name, {}])),
    outputs: { api: { type: 'web-api' } },
    ...config,
  });
}
