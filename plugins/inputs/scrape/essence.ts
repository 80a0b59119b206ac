import { addressWithoutNoise, escapeHtml, htmlToText, mapLinksInHtml } from 'busybird';

const MEDIA_TAG = /<(?:img|source|video|audio|iframe)\s[^<>]*>/gi;
const ADDRESS = /\s(?:data-[\w-]*)?src(?:set)?="([^"]*)"/gi;

/**
 * Reduces content to the parts in which a reader would notice a change: its text, its link targets, and the URLs of its
 * pictures and players.
 */
export function essenceOf(html: string): string {
  const addresses: string[] = [];
  mapLinksInHtml(html, (link) => {
    addresses.push(link);
    return link;
  });
  for (const [tag] of html.matchAll(MEDIA_TAG)) {
    for (const [, src = ''] of tag.matchAll(ADDRESS)) addresses.push(src);
  }
  const links = [...new Set(addresses)].map((address) => `<a href="${escapeHtml(addressWithoutNoise(address))}"></a>`);
  return escapeHtml(htmlToText(html)) + links.join('');
}
