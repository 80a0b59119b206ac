import { parse } from 'parse5';
import { adapter } from 'parse5-htmlparser2-tree-adapter';
import { type DomElement, type DomNode, MAX_ELEMENTS, type ParsedPage, select } from './page.ts';

/**
 * Returns a `select` function that also understands selectors copied from a browser, which adds elements such as
 * `tbody` and repairs bad nesting. The browser's tree is built and searched only when a selector matches nothing in the
 * page as written.
 */
export function selectorFor({ html, root }: ParsedPage): (selector: string, within: DomNode) => DomElement[] {
  let browserRoot: DomNode | undefined;
  let twins: Map<DomNode, DomNode> | undefined;
  return (selector, within) => {
    const matches = select(selector, within);
    if (matches.length > 0 || !dependsOnTree(selector)) return matches;
    browserRoot ??= parseAsBrowser(html);
    twins ??= twinsOf(root, browserRoot);
    const twin = twins.get(within);
    return twin ? select(selector, twin) : [];
  };
}

/** Maps each element of either tree to the element that was made from the same start tag in the other tree. */
function twinsOf(root: DomNode, browserRoot: DomNode): Map<DomNode, DomNode> {
  const written = new Map(select('*', root).map((element) => [element.startIndex, element]));
  const twins = new Map([[root, browserRoot]]);
  for (const element of select('*', browserRoot)) {
    const twin = written.get(element.startIndex);
    if (twin) twins.set(twin, element).set(element, twin);
  }
  return twins;
}

/**
 * Whether a selector may match differently in the two trees. A single tag, class or id cannot, unless it names an
 * element that browsers add.
 */
function dependsOnTree(selector: string): boolean {
  return /[>+~:]|[^\s,]\s+[^\s,]|\b(?:html|head|body|tbody|tr|colgroup)\b/i.test(selector);
}

function parseAsBrowser(html: string): DomNode {
  let elements = 0;
  // A browser reopens unclosed formatting elements in each block, so a small page can produce a huge number of
  // elements.
  const createElement: typeof adapter.createElement = (...parts) => {
    if (++elements > MAX_ELEMENTS) throw new Error(`the page is over the limit of ${MAX_ELEMENTS} elements`);
    return adapter.createElement(...parts);
  };
  return parse(html, { treeAdapter: { ...adapter, createElement }, sourceCodeLocationInfo: true });
}
