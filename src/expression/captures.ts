import type * as Liquid from 'liquidjs';

/**
 * Finds the `capture` tags whose variable is escaped when it is output. Values inside such a tag must not be escaped as
 * well, or they would be escaped twice. The remaining captures reach a `raw` filter, so their values can only be
 * escaped inside the tag.
 */
export function plainCaptures(liquid: typeof Liquid, parts: Liquid.Template[]): Liquid.CaptureTag[] {
  const withDescendants = (part: Liquid.Template): Liquid.Template[] => [
    part,
    ...(part.children ? liquid.toValueSync(part.children(false, true)).flatMap(withDescendants) : []),
  ];
  const all = parts.flatMap(withDescendants);
  const captures = all.filter((part) => part instanceof liquid.CaptureTag);
  if (captures.length === 0) return [];

  const namesReadBy = (part: Liquid.Template): string[] =>
    Object.keys(liquid.analyzeSync([part], { partials: false }).variables);
  const isRaw = (part: Liquid.Template): boolean =>
    [...(part.arguments?.() ?? [])].some(
      (value) => value instanceof liquid.Value && value.filters.some(({ name }) => name === 'raw'),
    );
  const markup = new Set(all.filter(isRaw).flatMap(namesReadBy));
  // Iterating a Set also visits items added during the loop, so this follows chains of `assign` of any length.
  for (const name of markup) {
    const sources = all.filter((part) => !(part instanceof liquid.CaptureTag) && namesSetBy(part).includes(name));
    for (const source of sources.flatMap(namesReadBy)) markup.add(source);
  }
  return captures.filter(({ variable }) => !markup.has(variable));
}

function namesSetBy(part: Liquid.Template): string[] {
  return [...(part.blockScope?.() ?? []), ...Array.from(part.localScope?.() ?? [], ({ content }) => content)];
}
