import { addressWithoutNoise, escapeHtml, htmlToText, mapLinksInHtml } from 'busybird';

const SOURCE = /<(?:img|source|video|audio|iframe)\s[^<>]*>/gi;
const ADDRESS = /\s(?:data-[\w-]*)?src(?:set)?="([^"]*)"/gi;

/** Of content, only what a reader would notice a change in: its words, where its links lead, and its pictures and players. */
export function essenceOf(html: string): string {
  const addresses: string[] = [];
  mapLinksInHtml(html, (link) => {
    addresses.push(link);
    return link;
  });
  for (const [tag] of html.matchAll(SOURCE)) {
    for (const [, source = ''] of tag.matchAll(ADDRESS)) addresses.push(source);
  }
  const links = [...new Set(addresses)].map((address) => `<a href="${escapeHtml(addressWithoutNoise(address))}"></a>`);
  return escapeHtml(htmlToText(html)) + links.join('');
}
