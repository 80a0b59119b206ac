import type { Node } from './tree.ts';

/** Where some HTML comes from. */
export interface HtmlOrigin {
  /** The address of its page. */
  address: string | undefined;
  /** What the ids in it must start with. */
  idPrefix: string;
}

/** Rewrites what the allow-list would lose or garble. It is not trusted: its result goes through that list. */
export interface Repair {
  /** Matches all HTML that may need it. Most needs no repair, and so no tree. */
  sign: RegExp;
  apply(nodes: Node[], source: HtmlOrigin): Node[];
}
