/** The attributes in which lazy-loading pages keep the real URL of an image, player or frame, best first. */
export const LAZY_SOURCES: readonly string[] =
  `data-src data-lazy-src data-original data-lazy data-lazyload data-lazy-load data-original-src data-orig-src
  data-actualsrc data-echo data-cfsrc data-ezsrc data-delayed-url data-hi-res-src data-src-retina data-litespeed-src
  data-cookieblock-src lazy-src nitro-lazy-src`.split(/\s+/);
export const LAZY_SRCSETS: readonly string[] = ['data-srcset', 'data-lazy-srcset', 'data-original-set'];
/** These attributes may also hold the URL of a page or a larger copy, so they are used only as a last resort. */
export const LAST_SOURCES: readonly string[] = ['data-orig-file', 'data-large-file', 'data-image', 'data-url'];
const BESIDES_SRC = new Set([...LAZY_SOURCES, ...LAZY_SRCSETS, 'srcset', ...LAST_SOURCES]);

/** Matches one candidate in a srcset. A URL may contain commas; only commas at its end separate it from the next. */
export const SRCSET_CANDIDATE = /([^\s,](?:\S*[^\s,])?)([^,]*)/g;

const PLACEHOLDER =
  /^\s*(?:data:|about:|#|$)|(?:^|[/_.-])(?:1x1|blank|clear|dummy|empty|gr[ae]y|lazy|lazyload|loader|loading|pixel|placeholder|spacer|spinner|trans|transparent)[\w-]{0,20}\.(?:gif|png|svg|jpe?g|webp)(?:$|\?)/i;
const RASTER_DATA = /^data:image\/(?:a?png|avif|bmp|gif|jpe?g|webp)(?:;[\w=-]{1,40}){0,3},/i;

/** Returns the URLs that an image's attributes offer, best first. They may be relative. */
export function imageSourcesOf(attributes: ReadonlyMap<string, string>): string[] {
  const src = attributes.get('src')?.trim();
  if (![...attributes.keys()].some((name) => BESIDES_SRC.has(name))) return src ? [src] : [];

  const given = (names: readonly string[]): string[] => names.flatMap((name) => attributes.get(name)?.trim() || []);
  const sources = [
    ...given(LAZY_SOURCES),
    ...given(LAZY_SRCSETS).flatMap(largestFirst),
    ...given(['src']),
    ...given(['srcset']).flatMap(largestFirst),
    ...given(LAST_SOURCES),
  ];
  return [...sources.filter((source) => !mayBePlaceholder(source)), ...sources.filter(mayBePlaceholder)];
}

/** Whether a URL looks like a placeholder that a lazy-loading script would replace. */
export function mayBePlaceholder(source: string): boolean {
  return PLACEHOLDER.test(source);
}

/** Whether a URL is a `data:` URL of a raster image. SVG is excluded, because it can contain scripts. */
export function isRasterData(source: string): boolean {
  return RASTER_DATA.test(source);
}

function largestFirst(srcset: string): string[] {
  return Array.from(srcset.matchAll(SRCSET_CANDIDATE), ([, url = '', size = '']) => ({
    url,
    size: Number.parseFloat(size) || 1,
  }))
    .sort((a, b) => b.size - a.size)
    .map(({ url }) => url);
}
