import { defineInput } from 'busybird';
import { explainRefusal, refuseBrowserCheck } from '../../fetching/browser-check.ts';
import { checkFetchWith, FETCH_WITH_OPTION } from '../../fetching/fetch-with.ts';
import { checkSelector, extractorsFor } from './fields.ts';

const ACCEPT = 'text/html, application/xhtml+xml, */*;q=0.8';

export default defineInput({
  name: 'scrape',
  description: 'Polls a web page that has no feed, with CSS selectors.',
  details: `Unless \`fields\` says otherwise, \`text\` is an item’s first heading or link, \`link\` its first link,
\`created_at\` its first \`<time datetime>\`, and \`user.screen_name\` the page’s title.
\`content\` takes inner HTML, with absolute links, and \`tags\` takes every match.

No script runs without \`fetch_with\`. A selector works with or without the \`tbody\` that a browser adds, and text that the
page hides is left out. The poll fails if \`items\` matches nothing, or if no item gives the \`text\` or \`content\` in \`fields\`.`,
  example: `type: scrape
url: https://example.org/news/
items: article
fields:
  text: h2
  link: a.more@href
  content: .summary
to: home`,
  options: {
    type: 'object',
    properties: {
      url: { type: 'string', format: 'url', description: 'The address of the page.' },
      fetch_with: FETCH_WITH_OPTION,
      items: { type: 'string', minLength: 1, description: 'A selector that matches each item.' },
      fields: {
        type: 'object',
        additionalProperties: { type: 'string' },
        description:
          'Fields of the status, each from `selector`, `selector@attribute`, or `@attribute` of the item itself.',
      },
      tags: {
        type: 'array',
        items: { type: 'string' },
        description: 'Tags for every entry, which are its folders too.',
      },
    },
    required: ['url', 'items'],
  },
  create({ url, fetch_with, items, fields = {}, tags = [] }) {
    checkFetchWith(fetch_with);
    checkSelector(items, 'items');
    // The result is not used. The call reports a bad selector when the config is loaded, rather than at the first poll.
    extractorsFor(fields);
    return {
      url,
      folders: tags,
      async poll({ clock, http, log, baseOf, signal }) {
        const response = await http
          .getIfChanged(url, { headers: { accept: ACCEPT }, command: fetch_with })
          .catch(explainRefusal);
        if (!response) return undefined;
        const { body, headers } = response;
        const { scrape } = await import('./scrape.ts');
        const job = { body, contentType: headers['content-type'], url, base: baseOf(response.url), items, fields };
        const { statuses, title, faults } = await scrape({ ...job, now: clock.now() }, signal).catch(
          (error: unknown) => {
            refuseBrowserCheck(response);
            throw error;
          },
        );
        for (const fault of new Set(faults)) log.warn(fault);
        if (tags.length > 0)
          for (const status of statuses) status.tags = [...new Set([...(status.tags ?? []), ...tags])];
        return { statuses, title, siteUrl: baseOf(url) };
      },
    };
  },
});
