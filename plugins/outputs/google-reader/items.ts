import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { Clock } from 'busybird';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Item, ReadCatalog } from './catalog.ts';
import { atomFeed, jsonItem } from './formats.ts';
import { stateId } from './names.ts';
import { parametersOf, serve, siteOf } from './request.ts';
import { MOST_IDS, selectNamed, selectPage } from './selection.ts';

/** The most items in one page of results. */
const MOST_ITEMS = 1000;

/** The calls that read items. */
export function itemRoutes(app: FastifyInstance, readCatalog: ReadCatalog, clock: Clock): void {
  const envelope = (stream: string | null): object => ({
    id: stream || stateId('reading-list'),
    updated: Math.floor(clock.now() / 1000),
  });

  serve(app, 'stream/items/ids', async (request) => {
    const { items, continuation } = await selectPage(
      await readCatalog(),
      parametersOf(request),
      MOST_IDS,
      ({ number }) => number,
    );
    return { itemRefs: items.map((number) => ({ id: `${number}` })), continuation };
  });

  serve(app, 'stream/items/contents', async (request, reply) => {
    const items = selectNamed(await readCatalog(), parametersOf(request));
    return reply
      .type('application/json; charset=utf-8')
      .send(Readable.from(jsonOf(envelope(null), items, siteOf(request))));
  });

  for (const path of ['stream/contents', 'stream/contents/*']) {
    serve(app, path, async (request) => {
      const parameters = withStreamOfPath(request);
      const page = await selectPage(await readCatalog(), parameters, MOST_ITEMS, (item) =>
        jsonItem(item, siteOf(request)),
      );
      return { ...envelope(parameters.get('s')), ...page };
    });
  }

  app.get('/reader/atom/*', async (request, reply) => {
    const parameters = withStreamOfPath(request);
    const stream = parameters.get('s') ?? '';
    const catalog = await readCatalog();
    const shown = catalog.all.find(({ id }) => id === stream);
    const title = shown?.feed?.title ?? shown?.title ?? 'busybird';
    const { items } = await selectPage(catalog, parameters, MOST_ITEMS, (item) => item);
    return reply.type('application/atom+xml; charset=utf-8').send(await atomFeed(stream, title, items));
  });
}

/** Writes one item at a time, because the bodies of all the items that a call may name might not fit in memory. */
async function* jsonOf(envelope: object, items: AsyncIterable<Item>, site: string): AsyncGenerator<string> {
  yield `${JSON.stringify(envelope).slice(0, -1)},"items":[`;
  let separator = '';
  for await (const item of items) {
    yield separator + JSON.stringify(jsonItem(item, site));
    separator = ',';
    await setImmediate();
  }
  yield ']}';
}

function withStreamOfPath(request: FastifyRequest): URLSearchParams {
  const parameters = parametersOf(request);
  const stream = (request.params as { '*'?: string })['*'];
  if (stream) parameters.set('s', stream);
  return parameters;
}
