import type { FeedExcerpt } from './judge.ts';

const IMAGE = /<img\s[^<>]*>/gi;
const SOURCE = /\ssrc=["']?([^"'\s>]+)/i;
const TINY = /\s(?:width|height)=["']?\d\d?\b/i;
/** In characters. An entry that says no more than this beside a picture is about the picture. */
const CAPTION = 200;

/**
 * The `img` tags of an entry that is a picture, such as a comic, if the article lacks them. Sites serve one picture in
 * several sizes and formats, so only the start of its file's name is compared.
 */
export function picturesLostIn(article: string, { html, summary }: FeedExcerpt): string[] {
  if (summary.length > CAPTION) return [];
  return (html.match(IMAGE) ?? []).filter((tag) => {
    const name = SOURCE.exec(tag)?.[1]
      ?.replace(/[?#].*/, '')
      .split('/')
      .at(-1)
      ?.replace(/(?:-\d+x\d+)?\.\w+$/, '');
    return name && !TINY.test(tag) && !article.includes(`/${name}`);
  });
}

/** Puts the entry's picture before an article that lacks it, unless it may be a thumbnail of one that the article has. */
export function withEntryPictures(article: string, entry: FeedExcerpt): string {
  if (entry.summary !== '' && article.match(IMAGE)) return article;
  return (
    picturesLostIn(article, entry)
      .map((tag) => `<p>${tag}</p>`)
      .join('') + article
  );
}
