import { type DomElement, type DomNode, innerHtmlOf, select, textOf } from './page.ts';

/** A way to look at a page. */
export interface PageView {
  select(selector: string, within: DomNode): DomElement[];
  textOf(element: DomElement): string;
  htmlOf(element: DomElement): string;
  isShown(element: DomElement): boolean;
}

/** The page as the server wrote it. Stores hold entries that were read in this way, so it must not change. */
export const SOURCE_VIEW: PageView = { select, textOf, htmlOf: innerHtmlOf, isShown: () => true };
