const SYLLABLES = [...'bcdfghjklmnprstvwz'].flatMap((first) => [...'aeiou'].map((second) => first + second));

export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) + 0x6d2b79f5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** 50,000 made-up words, the commonest first. */
export const VOCABULARY = (() => {
  const random = seeded(0);
  const words = new Set();
  while (words.size < 50_000) {
    const length = words.size < 50 ? 1 : words.size < 1000 ? 2 : 3 + Math.floor(random() * 3);
    words.add(Array.from({ length }, () => SYLLABLES[Math.floor(random() * SYLLABLES.length)]).join(''));
  }
  return [...words];
})();

const SHARES = [];
for (const rank of VOCABULARY.keys()) SHARES.push((SHARES.at(-1) ?? 0) + 1 / (rank + 1));

function wordAt(share) {
  let [low, high] = [0, SHARES.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (SHARES[middle] < share * SHARES.at(-1)) low = middle + 1;
    else high = middle;
  }
  return VOCABULARY[low];
}

/** A status of 48 words, each as likely as Zipf's law says, from one of 200 feeds. One in 1,000 is starred. */
export function zipfStatus(number) {
  const random = seeded(number + 1);
  const words = (count) => Array.from({ length: count }, () => wordAt(random())).join(' ');
  const feed = Math.floor(random() * 200);
  return {
    id: `s${number}`,
    created_at: new Date(1.6e12 + number * 60_000).toJSON(),
    text: words(8),
    content_html: `<p>${words(40)}</p>`,
    user: { screen_name: `Feed ${feed}` },
    tags: [`tag${Math.floor(random() * 500)}`],
    busybird: {
      status_permalink: `https://example.org/posts/${number}`,
      feed: `f${feed}`,
      starred: number % 1000 === 7 || undefined,
    },
  };
}
