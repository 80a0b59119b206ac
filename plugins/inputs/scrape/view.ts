import { type Element, innerHtmlOf, type Node, select, textOf } from './page.ts';

/** A way to look at a page. */
export interface View {
  select(selector: string, within: Node): Element[];
  textOf(element: Element): string;
  htmlOf(element: Element): string;
  isShown(element: Element): boolean;
}

/** The page as the server wrote it. Stores hold entries that were read in this way, so it must not change. */
export const SOURCE_VIEW: View = { select, textOf, htmlOf: innerHtmlOf, isShown: () => true };
