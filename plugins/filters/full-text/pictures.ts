import type { FeedExcerpt } from './judge.ts';

const IMAGE = /<img\s[^<>]*>/gi;
const SRC_ATTRIBUTE = /\ssrc=["']?([^"'\s>]+)/i;
const TINY = /\s(?:width|height)=["']?\d\d?\b/i;
/** An entry that has a picture and at most this many characters of text is taken to be about the picture. */
const CAPTION = 200;

/**
 * If the entry is mainly a picture, such as a comic, returns its `img` tags that the article lacks. Sites serve a
 * picture in several sizes and formats, so only the start of the file name is compared.
 */
export function picturesLostIn(article: string, { html, summary }: FeedExcerpt): string[] {
  if (summary.length > CAPTION) return [];
  return (html.match(IMAGE) ?? []).filter((tag) => {
    const name = SRC_ATTRIBUTE.exec(tag)?.[1]
      ?.replace(/[?#].*/, '')
      .split('/')
      .at(-1)
      ?.replace(/(?:-\d+x\d+)?\.\w+$/, '');
    return name && !TINY.test(tag) && !article.includes(`/${name}`);
  });
}

/**
 * Puts the entry's pictures before an article that lacks them, unless they may be thumbnails of the article's own
 * pictures.
 */
export function withEntryPictures(article: string, entry: FeedExcerpt): string {
  if (entry.summary !== '' && article.match(IMAGE)) return article;
  return (
    picturesLostIn(article, entry)
      .map((tag) => `<p>${tag}</p>`)
      .join('') + article
  );
}
