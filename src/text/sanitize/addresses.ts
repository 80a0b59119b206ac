import type * as Linkify from 'linkify-it';
import { lazyModule } from '../../system/lazy.ts';
import type { Repair } from './repair.ts';
import { element, type Node } from './tree.ts';

/** A URL inside these elements is not linked, because it is already a link, is an example, or is never shown. */
const LEFT_ALONE = new Set('a code kbd listing math option pre samp script style textarea tt xmp'.split(' '));
const START = /https?:\/\/|www\./i;
/** Matches the boundary between a URL and Chinese or Japanese text, which has no space there. */
const UNSPACED_WORD =
  /(?<=[a-z\d])(?=[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])|(?<=[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])(?=https?:)/u;

const library = lazyModule<typeof Linkify>('linkify-it');
let finder: Linkify.LinkifyIt | undefined;

/** Turns each bare URL in the text into a link. */
export const addresses: Repair = {
  trigger: /(?<!=["']?)https?:\/\/|(?<!\/)www\./i,
  apply: withLinks,
};

function withLinks(nodes: Node[]): Node[] {
  return nodes.flatMap((node) => {
    if (typeof node === 'string') return START.test(node) ? node.split(UNSPACED_WORD).flatMap(linksIn) : node;
    return LEFT_ALONE.has(node.name) ? node : { ...node, children: withLinks(node.children) };
  });
}

function linksIn(text: string): Node[] {
  finder ??= new (library().LinkifyIt)({ fuzzyLink: true, fuzzyEmail: false });
  const nodes: Node[] = [];
  let position = 0;
  for (const { index, lastIndex, raw, url } of finder.match(text) ?? []) {
    // A bare name, such as `setup.py`, is as likely to be a file.
    if (raw.search(START) !== 0) continue;
    nodes.push(text.slice(position, index), element('a', { href: url }, [raw]));
    position = lastIndex;
  }
  return [...nodes, text.slice(position)];
}
