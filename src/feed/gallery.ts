import { escapeHtml } from '../text/html.ts';
import type { Picture } from './entry.ts';

const MAX_PICTURES = 30;
/** WordPress attaches the author's portrait to every post. */
const PORTRAIT = /^https?:\/\/[^/]*gravatar\.com\//;

/**
 * Returns HTML for the attached pictures that the content does not already show. A single picture gives no gallery,
 * because it is used as the entry's thumbnail.
 */
export function galleryOf(pictures: Picture[], content: string): string {
  if (pictures.length < 2) return '';
  const distinct = pictures
    .slice(0, MAX_PICTURES)
    .filter(({ url }) => !PORTRAIT.test(url))
    .filter((picture, index, all) => !all.slice(0, index).some((earlier) => areSameImage(earlier, picture)));
  if (distinct.length < 2) return '';
  return distinct
    .filter(({ url }) => !content.includes(fileOf(url)))
    .map(({ url, caption }) => `<p><img src="${escapeHtml(url)}" alt="${escapeHtml(caption)}"></p>`)
    .join('');
}

/** Whether two pictures are the same image in different sizes, as news sites often list them. */
function areSameImage(a: Picture, b: Picture): boolean {
  if (a.caption !== b.caption) return false;
  if (fileOf(a.url) === fileOf(b.url) || (a.group !== undefined && a.group === b.group)) return true;
  return a.width !== undefined && b.width !== undefined && a.width !== b.width && haveSameAspectRatio(a, b);
}

function haveSameAspectRatio(a: Picture, b: Picture): boolean {
  const aspectRatioOf = ({ width = 0, height }: Picture): number => (height ? width / height : 0);
  return Math.abs(aspectRatioOf(a) - aspectRatioOf(b)) < 0.02;
}

/**
 * Returns an image's path without its size suffix and extension. The query is kept only if the path does not end in an
 * image extension.
 */
function fileOf(url: string): string {
  return url.replace(/^https?:\/\/[^/]*|(?:-\d+x\d+)?\.(?:avif|gif|jpe?g|png|webp)(?:\?.*)?$/gi, '');
}
