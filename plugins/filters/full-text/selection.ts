/** The filter's `selector` and `remove` options, which are CSS selectors. */
export interface Selection {
  selector?: string;
  remove?: string[];
}

interface Selectable {
  outerHTML: string;
  parentElement: Selectable | null;
  querySelectorAll(selector: string): Iterable<Selectable>;
  remove(): void;
}

type Root = Pick<Selectable, 'querySelectorAll'>;

/** Throws if a selector is not valid CSS. */
export async function checkSelection({ selector, remove = [] }: Selection): Promise<void> {
  const all = selector === undefined ? remove : [selector, ...remove];
  if (all.length === 0) return;
  const { document } = (await import('linkedom')).parseHTML('<html><body></body></html>');
  for (const css of all) {
    try {
      document.querySelector(css);
    } catch (error) {
      throw new Error(`"${css}" is not a CSS selector`, { cause: error });
    }
  }
}

/**
 * Removes the elements that `remove` matches from the document. Returns the HTML of the elements that `selector`
 * matches, which is empty if there are none, or undefined if there is no `selector`.
 */
export function applySelection(document: Root, { selector, remove = [] }: Selection): string | undefined {
  // Matches are found first, as a removal would change what `:nth-child` and `+` mean.
  const chosen = new Set(selector === undefined ? [] : document.querySelectorAll(selector));
  const unwanted = new Set(remove.flatMap((css) => [...document.querySelectorAll(css)]));
  const outermost = [...chosen].filter((one) => !isWithin(one.parentElement, chosen) && !isWithin(one, unwanted));
  for (const element of unwanted) element.remove();
  return selector === undefined ? undefined : outermost.map(({ outerHTML }) => outerHTML).join('\n');
}

function isWithin(element: Selectable | null, containers: Set<Selectable>): boolean {
  return element !== null && (containers.has(element) || isWithin(element.parentElement, containers));
}
