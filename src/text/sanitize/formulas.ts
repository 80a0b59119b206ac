import type { Repair } from './repair.ts';
import { type Node, replaceElements } from './tree.ts';

/** Keeps one copy of each formula, by removing MathML annotations and the styled duplicate that KaTeX adds. */
export const formulas: Repair = {
  trigger: /<annotation|katex-html/i,
  apply: (nodes) =>
    replaceElements(nodes, (found) => {
      if (found.name === 'annotation' || found.name === 'annotation-xml') return [];
      if (!found.children.some((child) => isOfClass(child, 'katex-mathml'))) return found;
      return { ...found, children: found.children.filter((child) => !isOfClass(child, 'katex-html')) };
    }),
};

function isOfClass(node: Node, name: string): boolean {
  return typeof node !== 'string' && node.attributes.get('class') === name;
}
