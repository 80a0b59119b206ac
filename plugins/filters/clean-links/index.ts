import { defineFilter, mapLinksInHtml, mapStatus, stripTracking, variablesOf, withBusybird } from 'busybird';
import { unwrap } from './unwrap.ts';

export default defineFilter({
  name: 'clean-links',
  description:
    'Unwraps redirect links, and strips tracking parameters such as `utm_source`, in the link and in the content.',
  details: `A link is unwrapped if it carries its target, as \`https://www.google.com/url?q=https://example.org/\` does. Nothing is
fetched, so a short link stays. So does a link that shares, archives or logs in to another address.`,
  example: `type: clean-links
params: [ref]`,
  options: {
    type: 'object',
    properties: { params: { type: 'array', items: { type: 'string' }, description: 'More parameters to strip.' } },
  },
  create: ({ params }) =>
    mapStatus((status) => {
      const clean = (link: string): string => stripTracking(unwrap(link), params);
      const { link } = variablesOf(status);
      const { content_html: html } = status;
      const linked = link ? withBusybird(status, { status_permalink: clean(link) }) : status;
      return typeof html === 'string' ? { ...linked, content_html: mapLinksInHtml(html, clean) } : linked;
    }),
});
