const WORDS = `harbour tide marsh swift ferry lantern granite orchard signal meadow copper thistle bridge winter compass
  heron estuary timber beacon cellar lichen pebble quarry saddle tunnel valley willow anchor barley canal`.split(/\s+/);

/** Made-up prose, which is the same for the same seed. */
function prose(seed, length) {
  let text = '';
  for (let state = seed + 1; text.length < length; ) {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    text += `${WORDS[(state >>> 16) % WORDS.length]} `;
  }
  return text.trim();
}

/** A status of about 400 bytes once it is stored. Without `id`, the router gives it one, and its date. */
export function statusFor(number, id) {
  return {
    id,
    text: prose(number, 60),
    user: { screen_name: `Feed ${number % 50}` },
    tags: [WORDS[number % WORDS.length]],
    content_html: `<p>${prose(number + 1, 70)}</p>`,
    busybird: { status_permalink: `https://example.org/posts/${number}`, level: number % 3 },
  };
}

/** An RSS feed of 20 entries and 23 kB. With `offset`, that many have scrolled off its end. */
export function feedFor(feed, offset = 0) {
  const items = Array.from({ length: 20 }, (_, index) => {
    const entry = offset + 19 - index;
    const seed = feed * 1000 + entry;
    const link = `https://example.org/${feed}/${entry}`;
    const body = `<p>${prose(seed, 400)} <a href="${link}#more">more</a></p><p>${prose(seed + 1, 385)}</p>`;
    return `<item><title>${prose(seed + 2, 50)}</title><link>${link}</link><guid>${link}</guid>
<pubDate>${new Date(1.7e12 + entry * 3.6e6 + feed * 1000).toUTCString()}</pubDate><description><![CDATA[${body}]]></description></item>`;
  });
  return `<?xml version="1.0" encoding="utf-8"?><rss version="2.0"><channel><title>Feed ${feed}</title>
<link>https://example.org/${feed}</link><description>Made up</description>${items.join('\n')}</channel></rss>`;
}
