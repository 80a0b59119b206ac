import type { PageDocument, PageElement } from './element.ts';

const LAZY_SRC = ['data-src', 'data-lazy-src', 'data-original', 'data-original-src', 'data-lazy', 'data-echo'];
const LAZY_SRCSET = ['data-srcset', 'data-lazy-srcset', 'data-original-set'];
const PLACEHOLDER = /^$|^data:|^about:|(?:blank|spacer|placeholder|pixel|lazy|loading|transparent|gr[ae]y|1x1)[^/]*$/i;
const FIRST_CANDIDATE = /[^\s,](?:\S*[^\s,])?/;

/**
 * Gives lazily loaded images the URLs that the page's scripts would give them. Readability drops or misreads images
 * that have no real URL yet.
 */
export function loadLazyImages(document: PageDocument): void {
  const loaded = new Set([...document.querySelectorAll('img, picture source')].filter(load));
  for (const picture of document.querySelectorAll('picture')) chooseSource(picture);
  for (const noscript of document.querySelectorAll('noscript')) {
    const [fallback] = noscript.querySelectorAll('img');
    if (!fallback || noscript.textContent?.trim() || /^[01]$/.test(fallback.getAttribute('width') ?? '')) continue;
    const image = imageBefore(noscript);
    const src = image?.getAttribute('src') ?? '';
    if (image && (loaded.has(image) || src === fallback.getAttribute('src'))) noscript.remove();
    else {
      if (PLACEHOLDER.test(src)) image?.remove();
      noscript.replaceWith(...noscript.childNodes);
    }
  }
}

/** Moves an element's lazy URLs to `src` and `srcset`, and returns whether it had any. */
function load(element: PageElement): boolean {
  const srcset = takeAddress(element, LAZY_SRCSET);
  const src = takeAddress(element, LAZY_SRC) ?? srcset?.match(FIRST_CANDIDATE)?.[0];
  if (!src) return false;
  if (element.localName === 'img') element.setAttribute('src', src);
  if (srcset || element.localName === 'source') element.setAttribute('srcset', srcset ?? src);
  else if (PLACEHOLDER.test(element.getAttribute('srcset') ?? '')) element.removeAttribute('srcset');
  // A class with "lazy" in it makes Readability put any attribute that looks like an image in `src`.
  element.removeAttribute('class');
  return true;
}

/**
 * Gives an `img` without a URL the URL of its `<source>`, as a browser would. Otherwise Readability drops the image.
 */
function chooseSource(picture: PageElement): void {
  const image = picture.querySelector('img:not([src]), img[src=""], img[src^="data:"]');
  const srcset = picture.querySelector('source[srcset]:not([srcset^="data:"])')?.getAttribute('srcset') ?? '';
  const [src] = srcset.match(FIRST_CANDIDATE) ?? [];
  if (!image || !src) return;
  image.setAttribute('src', src);
  image.setAttribute('srcset', srcset);
}

function takeAddress(element: PageElement, names: string[]): string | undefined {
  const values = names.map((name) => element.getAttribute(name)?.trim());
  for (const name of names) element.removeAttribute(name);
  return values.find((value) => value && !value.startsWith('data:'));
}

function imageBefore({ previousElementSibling: previous }: PageElement): PageElement | undefined {
  if (!previous || previous.textContent?.trim()) return undefined;
  return previous.localName === 'img' ? previous : [...previous.querySelectorAll('img')].at(-1);
}
