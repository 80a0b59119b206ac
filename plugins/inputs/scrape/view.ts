import { type DomElement, type DomNode, innerHtmlOf, select, textOf } from './page.ts';

/** A way to read a page's elements: either as they are written, or as a browser shows them. */
export interface PageView {
  select(selector: string, within: DomNode): DomElement[];
  textOf(element: DomElement): string;
  htmlOf(element: DomElement): string;
  isShown(element: DomElement): boolean;
}

/**
 * The page as the server wrote it. Existing stores hold entries that were read with this view, so it must not change.
 */
export const SOURCE_VIEW: PageView = { select, textOf, htmlOf: innerHtmlOf, isShown: () => true };
