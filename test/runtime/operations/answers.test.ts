import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

/** The schema, with each object that does not say otherwise closed, so that an undeclared field is a mistake. */
function closed(schema) {
  const { properties, items, additionalProperties: others } = schema;
  const fields = Object.entries(properties ?? {}).map(([name, field]) => [name, closed(field)]);
  return {
    ...schema,
    ...(items && { items: closed(items) }),
    ...(properties && { properties: Object.fromEntries(fields), additionalProperties: false }),
    ...(others && { additionalProperties: others === true || closed(others) }),
  };
}

test('the answer of every operation fits its schema', async () => {
  const site = await startSite(({ url }, response) => response.end(rss([`news of ${url}`, 'Sponsored', 'Later'])));
  const earlier = await startRouter({ timelines: { old: {} } });
  await earlier.main.timeline('old').add({ text: 'left over' });
  await earlier.stop();
  const config = {
    inputs: { news: { type: 'rss', urls: [`${site.url}/first`], to: 'home' } },
    timelines: {
      home: {
        filters: [
          { type: 'level', add: 1 },
          { type: 'drop', name: 'ads', when: 'text == "Sponsored"' },
          { type: 'hold', for: '1h', when: 'text == "Later"' },
        ],
      },
    },
    outputs: { log: { type: 'file', path: 'log.jsonl' } },
  };
  const { runtime, main } = await startRouter(stringify(config), { folder: earlier.folder });
  const { router } = runtime;
  await router.call('poll');
  await main.timeline('home').add(['news', 'Sponsored', 'Later'].map((text) => ({ id: text, text })));
  const [feed] = router.listFeeds();

  // An operation gets a sample for each field that it needs, so most new ones need nothing here.
  const samples = {
    timeline: 'home',
    id: 'news',
    ids: ['news'],
    name: 'log',
    q: 'in:home',
    statuses: { text: 'more' },
  };
  const inputs = {
    timelines: { sizes: true },
    search: { q: 'news', excerpts: true },
    restore: { ids: ['Sponsored'] },
    forget: { kind: 'timeline', name: 'old' },
    add_feed: { url: `${site.url}/second` },
    edit_feed: { id: feed.id, title: 'News' },
    remove_feed: { id: feed.id },
    import_opml: { document: `<opml><body><outline xmlUrl="${site.url}/third"/></body></opml>` },
  };
  const ajv = new Ajv({ allErrors: true, allowUnionTypes: true, validateFormats: false });
  const readersFirst = router.operations.toSorted((a, b) => Number(Boolean(a.writes)) - Number(Boolean(b.writes)));
  for (const { name, input, answer: schema } of readersFirst) {
    const given = inputs[name] ?? Object.fromEntries((input.required ?? []).map((field) => [field, samples[field]]));
    // The Web API gives every answer the field `error`, and declares it.
    const { error: _, ...answer } = JSON.parse(JSON.stringify(await router.call(name, given)));
    ajv.validate(closed(schema), answer);
    const mistakes = (ajv.errors ?? []).map(
      ({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`,
    );
    expect.soft(mistakes, name).toEqual([]);
  }
});
