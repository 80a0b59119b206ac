import type { Node } from './tree.ts';

/** Where some HTML comes from. */
export interface HtmlOrigin {
  /** The URL of the page that the HTML comes from. */
  address: string | undefined;
  /** The prefix that every id in the sanitised HTML must have. */
  idPrefix: string;
}

/**
 * A rewrite that preserves content which the allow-list would lose or garble. A repair is not trusted: its result still
 * goes through the allow-list.
 */
export interface Repair {
  /** Matches all HTML that may need this repair. Most HTML triggers no repair, and then no tree is built. */
  trigger: RegExp;
  apply(nodes: Node[], origin: HtmlOrigin): Node[];
}
