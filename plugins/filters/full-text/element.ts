/** The subset of the DOM's `Element` that this filter uses. */
export interface PageElement {
  readonly localName: string;
  readonly textContent: string | null;
  readonly childNodes: Iterable<unknown>;
  readonly children: Iterable<PageElement>;
  readonly parentElement: PageElement | null;
  readonly previousElementSibling: PageElement | null;
  readonly nextElementSibling: PageElement | null;
  closest(selector: string): PageElement | null;
  contains(other: PageElement): boolean;
  matches(selector: string): boolean;
  querySelector(selector: string): PageElement | null;
  querySelectorAll(selector: string): Iterable<PageElement>;
  getAttribute(name: string): string | null;
  setAttribute(name: string, value: string): void;
  removeAttribute(name: string): void;
  replaceWith(...nodes: unknown[]): void;
  remove(): void;
}

export interface PageDocument extends Pick<PageElement, 'querySelector' | 'querySelectorAll'> {
  cloneNode(deep: true): PageDocument;
}

/** The fewest characters in a paragraph of running text. A shorter paragraph could be a label. */
const PROSE = 60;
const ASIDE = 'aside, nav, footer, form, dialog, [role=complementary], [role=navigation], [role=dialog]';
const HIDDEN = '[hidden], [aria-hidden=true], [style*=none], [style*=hidden]';
const CLUTTER =
  /comment|disqus|repl(?:y|ies)|related|recommend|promo|sponsor|advert|\bads?\b|newsletter|subscri|sign-?up|share|social|footer|teaser|author|byline|\bbio\b|read-?more|consent|cookie|modal|\bcard/i;

export function textOf({ textContent }: PageElement): string {
  return textContent?.replace(/\s+/g, ' ').trim() ?? '';
}

/** Whether the element is a paragraph of running text. */
export function isProse(element: PageElement): boolean {
  return element.localName === 'p' && textOf(element).length >= PROSE;
}

/** Whether the element's tag, class, id or style suggests that it is not part of an article. */
export function isClutter(element: PageElement): boolean {
  const names = `${element.getAttribute('class')} ${element.getAttribute('id')}`;
  return CLUTTER.test(names) || element.matches(`${ASIDE}, ${HIDDEN}`);
}

/** Replaces an element with its children, which inherit its `dir` attribute. */
export function unwrap(element: PageElement): void {
  const dir = element.getAttribute('dir');
  for (const child of dir ? element.children : []) child.setAttribute('dir', child.getAttribute('dir') ?? dir ?? '');
  element.replaceWith(...element.childNodes);
}
