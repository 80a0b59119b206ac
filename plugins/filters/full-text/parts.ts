import { isClutter, isProse, type PageDocument, type PageElement, textOf, unwrap } from './element.ts';

const ARTICLE = 'article, [itemprop=articleBody]';
const PLAIN_CONTAINERS = 'div, section';

/**
 * Readability takes one container and its siblings, so it loses the rest of an article that adverts split into rows of a
 * grid. This takes away the containers between the parts, which makes their paragraphs siblings.
 */
export function joinParts(document: PageDocument): void {
  const lengths = new Map<PageElement, number>();
  for (const paragraph of [...document.querySelectorAll('p')].filter(isProse)) {
    const { parentElement: part } = paragraph;
    if (part) lengths.set(part, (lengths.get(part) ?? 0) + textOf(paragraph).length);
  }
  const [main, ...others] = [...lengths].sort(([, a], [, b]) => b - a).map(([part]) => part);
  if (!main) return;

  const article = main.closest(ARTICLE);
  const between = others.flatMap((part) => {
    if (part.closest(ARTICLE) !== article) return [];
    const [ours, theirs] = [branchOf(main, part), branchOf(part, main)];
    const containers = [...ours, ...theirs];
    if (containers.some((container) => !container.matches(PLAIN_CONTAINERS) || isClutter(container))) return [];
    const isTwin = classOf(part) !== '' && classOf(part) === classOf(main) && ours.length === theirs.length;
    const isLongPart = article !== null && [...part.children].filter(isProse).length > 1;
    return isTwin || isLongPart ? containers : [];
  });
  for (const container of new Set(between)) unwrap(container);
}

/** The element, and those of its ancestors that do not hold the other one. */
function branchOf(element: PageElement | null, other: PageElement): PageElement[] {
  return !element || element.contains(other) ? [] : [element, ...branchOf(element.parentElement, other)];
}

function classOf(element: PageElement): string {
  return element.getAttribute('class')?.trim().split(/\s/)[0] ?? '';
}
