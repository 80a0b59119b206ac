import type { Repair } from './repair.ts';
import { styleOf } from './style.ts';
import { replaceElements } from './tree.ts';

/**
 * The allow-list removes these elements, so they are renamed to allowed elements that can keep their `dir` attribute.
 */
const REPLACEMENT_ELEMENTS = new Map(Object.entries({ html: 'div', body: 'div', font: 'span' }));

/** Preserves a text direction that is set only by a style or by an element that the allow-list removes. */
export const direction: Repair = {
  trigger: /direction\s*:|\sdir\s*=/i,
  apply: (nodes) =>
    replaceElements(nodes, (found) => {
      const styled = styleOf(found.attributes).get('direction');
      if (styled === 'rtl' || styled === 'ltr') found.attributes.set('dir', styled);
      return found.attributes.has('dir')
        ? { ...found, name: REPLACEMENT_ELEMENTS.get(found.name) ?? found.name }
        : found;
    }),
};
