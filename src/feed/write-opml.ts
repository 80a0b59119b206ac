import type { Subscription } from './opml.ts';

interface OutlineAttributes {
  text: string;
  type?: string;
  xmlUrl?: string;
  outlines?: OutlineAttributes[];
}

/** Feedsmith refuses to write a list without outlines. */
const EMPTY = `<?xml version="1.0" encoding="utf-8"?>
<opml version="2.0"><head><title>busybird</title></head><body></body></opml>
`;

export async function writeOpml(feeds: Subscription[]): Promise<string> {
  if (feeds.length === 0) return EMPTY;
  const { generateOpml } = await import('feedsmith');
  return generateOpml({ head: { title: 'busybird' }, body: { outlines: outlinesOf(feeds) } });
}

/** Arranges feeds in folders by their tags. A feed with several tags goes in nested folders. */
function outlinesOf(feeds: Subscription[]): OutlineAttributes[] {
  const top: OutlineAttributes[] = [];
  for (const { url, title, tags } of feeds) {
    let level = top;
    for (const text of new Set(tags)) {
      const known = level.find((outline) => outline.outlines && outline.text === text)?.outlines;
      const inner = known ?? [];
      if (!known) level.push({ text, outlines: inner });
      level = inner;
    }
    level.push({ text: title || url, type: 'rss', xmlUrl: url });
  }
  return top;
}
