import type { Repair } from './repair.ts';
import { pixelsOf, styleOf } from './style.ts';
import { type Element, type Node, replaceElements } from './tree.ts';

/** The largest size, in pixels, of a tracking pixel and of an icon. */
const LARGEST = { pixel: 3, icon: 48 };
const EMOJI_SIZE = 20;
/** Matches the URLs of the tracking pixels that blog hosts and mailing services use. */
const TRACKER_URL = new RegExp(
  [
    String.raw`//(?:(?:pixel|stats)\.(?:wp|wordpress)\.com/|medium\.com/_/stat|[^/]+/~r/[^/]+/~4/)`,
    String.raw`//(?:[\w-]+\.google-analytics\.com|vg\d+\.met\.vgwort\.de|e?o(?:pen|trx)\.substack(?:cdn)?\.com)/`,
    String.raw`/(?:track(?:ing)?|trk|wf|e?mail)/open(?:ed)?(?:$|[/?]|\.(?:php|aspx|gif))|/open\.(?:php|aspx|html?|gif)\?`,
  ].join('|'),
  'i',
);
const EMOJI =
  /^(?:\p{Extended_Pictographic}|\p{Regional_Indicator}|[\d#*]\ufe0f?\u20e3)[\p{Extended_Pictographic}\p{Emoji_Component}]*$/u;
const EMOJI_CLASS = /(?:^|[\s_-])(?:(?:tw)?emoji(?:one)?|smil(?:ey|ie)|emoticon)(?:$|[\s_-])/i;
const EMOJI_FILE = /emoji|\b(?:1f[\da-f]{3}|2[\da-f]{3})(?:-[\da-f]{4,5})*\.(?:png|svg|gif|webp)/i;

/** Removes tracking pixels. Emoji and icons that only a style keeps small get a size, so that they stay small. */
export const smallImages: Repair = {
  trigger: /<(?:img|picture|amp-)/i,
  apply: (nodes) => replaceElements(nodes, (found) => (found.name === 'img' ? imageOf(found) : found)),
};

/** Whether an image is too small to see, or has no size and comes from a known tracker. */
export function isPixel(attributes: ReadonlyMap<string, string>): boolean {
  const sides = sidesOf(attributes).filter((side) => side !== undefined);
  if (sides.length === 0) return TRACKER_URL.test(attributes.get('src') ?? '');
  // A width or height of zero next to a real size often means "unknown", so it does not make the image a pixel.
  return sides.includes(1) || sides.every((side) => side <= LARGEST.pixel);
}

function imageOf(image: Element): Node | Node[] {
  const { attributes } = image;
  if (isPixel(attributes)) return [];
  const [width, height] = sidesOf(attributes);
  const size = Math.max(width ?? 0, height ?? 0);
  const isIcon = size > 0 && size <= LARGEST.icon;
  const isMarked = EMOJI_CLASS.test(attributes.get('class') ?? '');
  const alt = attributes.get('alt')?.trim() ?? '';
  if (EMOJI.test(alt) && (isIcon || isMarked || EMOJI_FILE.test(attributes.get('src') ?? ''))) return alt;
  if (isIcon && !attributes.has('style')) return image;
  if (isIcon || isMarked) {
    const fallback = isIcon ? size : EMOJI_SIZE;
    attributes.set('width', String(Math.round((isIcon && width) || fallback)));
    attributes.set('height', String(Math.round((isIcon && height) || fallback)));
  }
  return image;
}

/** The width and the height in pixels, where they are known. A style wins over an attribute. */
function sidesOf(attributes: ReadonlyMap<string, string>): (number | undefined)[] {
  const style = styleOf(attributes);
  return ['width', 'height'].map((side) => {
    const given = pixelsOf(style.get(side) ?? attributes.get(side));
    const most = pixelsOf(style.get(`max-${side}`));
    return most === undefined ? given : Math.min(most, given ?? most);
  });
}
