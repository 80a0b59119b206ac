import { parse } from 'parse5';
import { adapter } from 'parse5-htmlparser2-tree-adapter';
import { type Element, MAX_ELEMENTS, type Node, type Page, select } from './page.ts';

/**
 * Returns a `select` that also understands selectors copied from a browser, which adds elements such as `tbody` and
 * mends bad nesting. The browser's tree is built and asked only when a selector matches nothing in the page as written.
 */
export function selectorFor({ html, root }: Page): (selector: string, within: Node) => Element[] {
  let twins: Map<number | null, Node> | undefined;
  let browserRoot: Node | undefined;
  return (selector, within) => {
    const matches = select(selector, within);
    if (matches.length > 0 || !dependsOnTree(selector)) return matches;
    browserRoot ??= parseAsBrowser(html);
    if (within === root) return select(selector, browserRoot);
    twins ??= new Map(select('*', browserRoot).map((element) => [element.startIndex, element]));
    const twin = within.startIndex === null ? undefined : twins.get(within.startIndex);
    return twin ? select(selector, twin) : [];
  };
}

/** A lone tag, class or id matches the same in either tree, unless it names an element that a browser adds. */
function dependsOnTree(selector: string): boolean {
  return /[>+~:]|[^\s,]\s+[^\s,]|\b(?:html|head|body|tbody|tr|colgroup)\b/i.test(selector);
}

function parseAsBrowser(html: string): Node {
  let elements = 0;
  // A browser opens unclosed formatting elements again in each block, so a small page can make very many.
  const createElement: typeof adapter.createElement = (...parts) => {
    if (++elements > MAX_ELEMENTS) throw new Error(`the page is over the limit of ${MAX_ELEMENTS} elements`);
    return adapter.createElement(...parts);
  };
  return parse(html, { treeAdapter: { ...adapter, createElement }, sourceCodeLocationInfo: true });
}
