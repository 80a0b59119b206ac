import { defineFilter, mapLinksInHtml, mapStatus, stripTracking, variablesOf, withBusybird } from 'busybird';

export default defineFilter({
  name: 'clean-links',
  description:
    'Strips tracking parameters, such as `utm_source` and `fbclid`, from the link and from links in the content.',
  example: `type: clean-links
params: [ref]`,
  options: {
    type: 'object',
    properties: { params: { type: 'array', items: { type: 'string' }, description: 'More parameters to strip.' } },
  },
  create: ({ params }) =>
    mapStatus((status) => {
      const clean = (link: string): string => stripTracking(link, params);
      const { link } = variablesOf(status);
      const { content_html: html } = status;
      const linked = link ? withBusybird(status, { status_permalink: clean(link) }) : status;
      return typeof html === 'string' ? { ...linked, content_html: mapLinksInHtml(html, clean) } : linked;
    }),
});
