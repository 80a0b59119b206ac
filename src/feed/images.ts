import { imageSourcesOf } from '../text/image-source.ts';
import { resolveLink } from '../text/links.ts';
import { isPixel } from '../text/sanitize/small-images.ts';
import { styleOf } from '../text/sanitize/style.ts';
import { attributesOf, nextTag } from '../text/tags.ts';
import type { FeedEntry } from './entry.ts';

const MAX_IMAGES = 3;
const MAX_TAGS_EXAMINED = 100;
const IMAGE_FILE = /\.(?:avif|gif|jpe?g|png|svg|webp)(?:$|[?#])/i;
/** Matches tracking pixels, share buttons and emoji that blog hosts add without giving a size. */
const DECORATION =
  /^https?:\/\/(?:(?:pixel|stats)\.(?:wp|wordpress)\.com\/|feeds\.wordpress\.com\/|s\.w\.org\/|medium\.com\/_\/stat|[^/]+\/~(?:r|ff)\/)/;

/** Returns an entry's first few images: its explicit images, then image enclosures, then images in its content. */
export function firstImagesOf(entry: FeedEntry): string[] {
  const images = new Set<string>();
  for (const image of imagesOf(entry)) {
    if (!DECORATION.test(image) && images.add(image).size === MAX_IMAGES) break;
  }
  return [...images];
}

/** Whether a file is an image, by its media type or else by its name. */
export function isImage(url: string, type: string | undefined): boolean {
  return type ? /^image/i.test(type) : IMAGE_FILE.test(url);
}

/** Whether an image is invisible, as tracking pixels are. */
export function isInvisible(attributes: ReadonlyMap<string, string>): boolean {
  return isPixel(attributes) || styleOf(attributes).get('display') === 'none';
}

function* imagesOf({ images, enclosures, content }: FeedEntry): Generator<string> {
  yield* images;
  for (const { url, type } of enclosures) if (isImage(url, type)) yield url;
  if (!content) return;

  const { html, base } = content;
  const starts = /<img\s|<!--/gi;
  for (let count = 0; count < MAX_TAGS_EXAMINED; count += 1) {
    const start = starts.exec(html);
    const tag = start && nextTag(html, start.index);
    if (!tag) return;
    starts.lastIndex = tag.end;
    if (tag.name !== 'img') continue;
    const attributes = attributesOf(html.slice(tag.start, tag.end));
    const url = imageSourcesOf(attributes)
      .map((source) => resolveLink(source, base))
      .find(Boolean);
    if (url && !isInvisible(attributes)) yield url;
  }
}
