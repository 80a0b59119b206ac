import { isClutter, isProse, type PageDocument, type PageElement, textOf } from './element.ts';

const ARTICLE = 'article, [itemprop=articleBody]';
const PLAIN_CONTAINERS = 'div, section';

/** A part of the article that is in a different container from the article's longest part. */
export interface ArticlePart {
  /** The text of its first paragraph. */
  opening: string;
  /** The elements to unwrap so that this part's paragraphs become siblings of those of the longest part. */
  containers: PageElement[];
}

/** Finds the further parts of an article that is split among containers, as by the adverts in a grid. */
export function furtherPartsOf(document: PageDocument): ArticlePart[] {
  const lengths = new Map<PageElement, number>();
  for (const paragraph of [...document.querySelectorAll('p')].filter(isProse)) {
    const { parentElement: part } = paragraph;
    if (part) lengths.set(part, (lengths.get(part) ?? 0) + textOf(paragraph).length);
  }
  const [main, ...others] = [...lengths].sort(([, a], [, b]) => b - a).map(([part]) => part);
  if (!main) return [];

  const article = main.closest(ARTICLE);
  return others.flatMap((part) => {
    if (part.closest(ARTICLE) !== article) return [];
    const [ours, theirs] = [branchOf(main, part), branchOf(part, main)];
    const containers = [...ours, ...theirs];
    if (containers.some((container) => !container.matches(PLAIN_CONTAINERS) || isClutter(container))) return [];
    const isTwin = classOf(part) !== '' && classOf(part) === classOf(main) && ours.length === theirs.length;
    const [first, second] = [...part.children].filter(isProse);
    const isLongPart = article !== null && second !== undefined;
    return first && (isTwin || isLongPart) ? { opening: textOf(first), containers } : [];
  });
}

/** Returns `element` and its ancestors, up to but excluding the first that contains `other`. */
function branchOf(element: PageElement | null, other: PageElement): PageElement[] {
  return !element || element.contains(other) ? [] : [element, ...branchOf(element.parentElement, other)];
}

function classOf(element: PageElement): string {
  return element.getAttribute('class')?.trim().split(/\s/)[0] ?? '';
}
