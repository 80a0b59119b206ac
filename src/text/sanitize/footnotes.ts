import { fragmentsIn, resolveLink } from '../links.ts';
import { keepsId } from './allow-list.ts';
import type { Repair } from './repair.ts';
import { type Element, element, elementsIn, replaceElements } from './tree.ts';

/** Keeps links within the article working, by giving each link target a generated id. */
export const footnotes: Repair = {
  trigger: /\s(?:id|name)\s*=|href\s*=\s*["']?#/i,
  apply(nodes, { address, idPrefix }) {
    const elements = elementsIn(nodes);
    const targets = takeTargets(elements);
    const fragmentOf = fragmentsIn(address);
    const ids = new Map<Element, string>();
    for (const { name, attributes } of elements) {
      const href = name === 'a' ? attributes.get('href') : undefined;
      const fragment = href && fragmentOf(href);
      if (!fragment) continue;
      const target = targets.get(fragment);
      if (target && !ids.has(target)) ids.set(target, idPrefix + (ids.size + 1));
      attributes.set('href', target ? `#${ids.get(target)}` : (resolveLink(href, address) ?? ''));
    }
    return replaceElements(nodes, (found) => {
      const id = ids.get(found);
      if (!id) return found;
      if (!keepsId(found.name)) return [element('span', { id }), found];
      found.attributes.set('id', id);
      return found;
    });
  },
};

/** Removes the publisher's ids from the elements, and maps each id to the first element that had it. */
function takeTargets(elements: Element[]): Map<string, Element> {
  const targets = new Map<string, Element>();
  for (const target of elements) {
    const { name, attributes } = target;
    for (const id of [attributes.get('id'), name === 'a' && attributes.get('name')]) {
      if (id && !targets.has(id)) targets.set(id, target);
    }
    attributes.delete('id');
  }
  return targets;
}
