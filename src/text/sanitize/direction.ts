import type { Repair } from './repair.ts';
import { styleOf } from './style.ts';
import { replaceElements } from './tree.ts';

/** The allow-list removes these elements, so another has to carry their direction. */
const CARRIERS = new Map(Object.entries({ html: 'div', body: 'div', font: 'span' }));

/** Keeps the direction of text that only a style, or the page around it, gives. */
export const direction: Repair = {
  sign: /direction\s*:|\sdir\s*=/i,
  apply: (nodes) =>
    replaceElements(nodes, (found) => {
      const styled = styleOf(found.attributes).get('direction');
      if (styled === 'rtl' || styled === 'ltr') found.attributes.set('dir', styled);
      return found.attributes.has('dir') ? { ...found, name: CARRIERS.get(found.name) ?? found.name } : found;
    }),
};
