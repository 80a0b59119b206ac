import type * as CssSelect from 'css-select';
import { lazyModule, rethrowLoadError } from '../../system/lazy.ts';
import type { Repair } from './repair.ts';
import { CSS_COMMENT } from './style.ts';
import { type Element, elementsIn, type Node, textIn } from './tree.ts';

/** The properties that other repairs read. */
const RELEVANT_PROPERTY =
  /^\s*(?:display|visibility|opacity|overflow|direction|font(?:-size)?|(?:max-)?(?:width|height))\s*:/i;
/**
 * Matches a selector of up to four compounds of names, classes, ids and attributes. Other selectors depend on what the
 * reader does, or are slow to match.
 */
const PLAIN_SELECTOR = /^[^\s>+~:|]+(?:[\s>]+[^\s>+~:|]+){0,3}$/;
/** Content is shown as on a wide screen, so rules for phones, print and dark themes do not count. */
const WIDE_SCREEN = /^(?:\s|only|all|screen|and|\(\s*min-(?:device-)?width[^()]*\))*$/i;
/** Only `direction` is applied to these elements, because pages often hide them until a script has run. */
const WHOLE_PAGE = new Set(['html', 'body']);
const DIRECTION = /direction[^;]*/i;
const LONGEST_RULE = 300;
/** Limits the number of rules times the number of elements, and the number of steps to a parent. */
const MOST_COMPARISONS = 300_000;

const library = lazyModule<typeof CssSelect>('css-select');

interface CssRule {
  selector: string;
  declarations: string;
}

/** Copies the size, direction and visibility rules of the content's own style sheets into `style` attributes. */
export const stylesheets = {
  trigger: /<style/i,
  apply(nodes: Node[]): Node[] {
    const elements = elementsIn(nodes);
    const rules = elements
      .filter(({ name, attributes }) => name === 'style' && isForWideScreen(attributes.get('media') ?? ''))
      .flatMap(({ children }) => rulesIn(children.join('')))
      .slice(0, MOST_COMPARISONS / elements.length)
      .sort((a, b) => specificityOf(a.selector) - specificityOf(b.selector));
    if (rules.length === 0) return nodes;
    const adapter = adapterFor(nodes);
    // Each rule is prepended to the style, where later declarations win, so the most specific rule is applied first.
    for (const { selector, declarations } of rules.reverse()) {
      for (const { name, attributes } of elements.filter(matcherOf(selector, adapter))) {
        const given = WHOLE_PAGE.has(name) ? (DIRECTION.exec(declarations)?.[0] ?? '') : declarations;
        attributes.set('style', `${given};${attributes.get('style') ?? ''}`);
      }
    }
    return nodes;
  },
} satisfies Repair;

/** Parses a style sheet. Like a browser, it skips anything that it cannot read. */
function rulesIn(sheet: string): CssRule[] {
  const rules: CssRule[] = [];
  /** The selector or at-rule before each brace that is still open. */
  const open: { prelude: string; applies: boolean }[] = [];
  const css = sheet.replace(CSS_COMMENT, '').replace(/<!--|-->/g, '');
  for (const [, text = '', brace] of css.matchAll(/([^{}]*)([{}]|$)/g)) {
    if (brace === '{') {
      const prelude = text.slice(text.lastIndexOf(';') + 1).trim();
      const outer = open.at(-1);
      open.push({ prelude, applies: !outer || (outer.applies && isWideScreenRule(outer.prelude)) });
      continue;
    }
    const { prelude = '', applies } = open.pop() ?? {};
    const declarations = text
      .split(';')
      .filter((declaration) => RELEVANT_PROPERTY.test(declaration))
      .join(';');
    if (!applies || !declarations || declarations.length > LONGEST_RULE) continue;
    for (const selector of prelude.split(',').map((part) => part.trim())) {
      if (selector.length <= LONGEST_RULE && PLAIN_SELECTOR.test(selector)) rules.push({ selector, declarations });
    }
  }
  return rules;
}

function isWideScreenRule(prelude: string): boolean {
  return prelude.length <= LONGEST_RULE && /^@media/i.test(prelude) && isForWideScreen(prelude.slice('@media'.length));
}

function isForWideScreen(queries: string): boolean {
  return queries.split(',').some((query) => WIDE_SCREEN.test(query));
}

function specificityOf(selector: string): number {
  const count = (pattern: RegExp): number => selector.match(pattern)?.length ?? 0;
  return 10_000 * count(/#/g) + 100 * count(/[.[]/g) + count(/(?:^|[\s>])[a-z]/gi);
}

type Adapter = NonNullable<CssSelect.Options<Node, Element>['adapter']>;

function matcherOf(selector: string, adapter: Adapter): (element: Element) => boolean {
  try {
    return library().compile<Node, Element>(selector, { adapter });
  } catch (error) {
    rethrowLoadError(error);
    return () => false;
  }
}

function adapterFor(nodes: Node[]): Adapter {
  const parents = new Map<Node, Element>();
  for (const parent of elementsIn(nodes)) for (const child of parent.children) parents.set(child, parent);
  let steps = 0;
  return {
    isTag: (node) => typeof node !== 'string',
    getName: ({ name }) => name,
    getAttributeValue: ({ attributes }, name) => attributes.get(name),
    hasAttrib: ({ attributes }, name) => attributes.has(name),
    getParent: (node) => (++steps <= MOST_COMPARISONS && parents.get(node)) || null,
    getChildren: (node) => (typeof node === 'string' ? [] : node.children),
    getSiblings: (node) => parents.get(node)?.children ?? nodes,
    getText: (node) => textIn([node]),
    removeSubsets: (given) => given,
  };
}
