import { imageSourcesOf, isRasterData, LAZY_SOURCES, LAZY_SRCSETS, mayBePlaceholder } from '../image-source.ts';
import { resolveShownLink } from '../links.ts';
import type { Repair } from './repair.ts';
import { type Element, element, elementsIn, type Node, replaceElements } from './tree.ts';

const IMAGES = new Set(['img', 'amp-img', 'amp-anim']);
const PLAYED = new Set(['audio', 'video', 'source']);
const LAZY = [...LAZY_SOURCES, ...LAZY_SRCSETS];

/** Gives each image and player the address that a script or the browser would have chosen, as a plain `src`. */
export const media: Repair = {
  trigger: /\sdata-|lazy-src|srcset|<(?:noscript|picture|amp-)/i,
  apply(nodes, { address }) {
    const repaired = replaceElements(nodes, (found) => {
      if (found.name === 'picture') return pictureOf(found, address);
      if (IMAGES.has(found.name)) return imageOf(found, address);
      if (PLAYED.has(found.name)) loadPlayer(found, address);
      return found;
    });
    return withoutNoscriptCopies(repaired);
  },
};

function imageOf(image: Element, address: string | undefined): Node[] {
  choose(image, imageSourcesOf(image.attributes), address);
  // The children of an AMP image repeat the same image, so they are dropped unless the tag was never closed.
  return [{ ...image, name: 'img', children: [] }, ...(image.isUnclosed ? image.children : [])];
}

function pictureOf({ children }: Element, address: string | undefined): Node[] {
  const parts = elementsIn(children);
  const given = parts.find(({ name }) => name === 'img');
  const image = given ?? element('img', {});
  if (!hasRealSrc(image)) {
    const sources = parts
      .filter(({ name }) => name === 'source')
      .flatMap(({ attributes }) => imageSourcesOf(attributes));
    choose(image, sources, address);
  }
  const rest = replaceElements(children, (part) => (part.name === 'source' ? [] : part));
  return given ? rest : [image, ...rest];
}

function loadPlayer(player: Element, address: string | undefined): void {
  const { attributes } = player;
  const sources = LAZY_SOURCES.flatMap((name) => attributes.get(name) ?? []);
  choose(player, sources, address);
  const poster = resolveShownLink(attributes.get('data-poster'), address);
  if (poster) attributes.set('poster', poster);
}

function choose({ attributes }: Element, sources: string[], address: string | undefined): void {
  for (const source of sources) {
    const url = isRasterData(source) ? source : resolveShownLink(source, address);
    if (!url) continue;
    attributes.set('src', url);
    return;
  }
}

/**
 * Removes a `noscript` image that repeats the lazy image next to it. If the lazy image has only a placeholder URL, it
 * takes over the attributes of the removed image.
 */
function withoutNoscriptCopies(nodes: Node[]): Node[] {
  const siblings = nodes.filter((node) => typeof node !== 'string' || node.trim() !== '');
  const doubles = new Set<Node>();
  const paired = new Set<Node>();
  for (const [index, node] of siblings.entries()) {
    if (typeof node === 'string') continue;
    node.children = withoutNoscriptCopies(node.children);
    const fallback = node.name === 'noscript' ? soleImageIn(node) : undefined;
    if (!fallback) continue;
    for (const neighbour of [siblings[index - 1], siblings[index + 1]]) {
      const image = typeof neighbour === 'object' && neighbour.name !== 'noscript' && soleImageIn(neighbour);
      if (!image || paired.has(image) || !isSameImage(image, fallback)) continue;
      if (!hasRealSrc(image)) image.attributes = fallback.attributes;
      paired.add(image);
      doubles.add(node);
      break;
    }
  }
  return nodes.filter((node) => !doubles.has(node));
}

function isSameImage(image: Element, { attributes }: Element): boolean {
  const file = (source = ''): string => source.replace(/\?.*|-\d+x\d+(?=\.)/gs, '');
  if (!hasRealSrc(image)) return true;
  if (image.attributes.get('src') === attributes.get('src')) return true;
  const isLazy = LAZY.some((name) => image.attributes.has(name));
  return isLazy && file(image.attributes.get('src')) === file(attributes.get('src'));
}

/** Returns the element if it is an image, or else the image that is the only content of a wrapper such as a link. */
function soleImageIn(wrapper: Element): Element | undefined {
  if (wrapper.name === 'img') return wrapper;
  const [only, other] = wrapper.children.filter((child) => typeof child !== 'string' || child.trim() !== '');
  return typeof only === 'object' && other === undefined ? soleImageIn(only) : undefined;
}

function hasRealSrc({ attributes }: Element): boolean {
  return !mayBePlaceholder(attributes.get('src') ?? '');
}
