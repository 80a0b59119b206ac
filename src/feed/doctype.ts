const PROLOG_LENGTH = 16_384;
/** How many characters expansion may add to a document in all. */
const MAX_EXPANSION = 1_000_000;

const INTERNAL_SUBSET = /<!DOCTYPE[^<>[]*\[/i;
const DECLARATION = /<!ENTITY\s+([\w.-]{1,64})\s+(?:"([^"]{0,1024})"|'([^']{0,1024})')\s*>/g;
const REFERENCE = /&([\w.-]{1,64});/g;
const CDATA_OR_REFERENCE = /<!\[CDATA\[.*?(?:\]\]>|$)|&([\w.-]{1,64});/gs;

/**
 * Expands the short, plain entities that a DOCTYPE declares. An entity that is external, or that refers to other
 * declared entities, is left unexpanded, so nothing is fetched and expansion cannot grow exponentially.
 */
export function expandDeclaredEntities(xml: string): string {
  const entities = plainEntitiesOf(xml.slice(0, PROLOG_LENGTH));
  if (entities.size === 0) return xml;

  let allowance = MAX_EXPANSION;
  return xml.replace(CDATA_OR_REFERENCE, (whole: string, name = '') => {
    const value = entities.get(name);
    if (value === undefined || value.length > allowance) return whole;
    allowance -= value.length;
    return value;
  });
}

function plainEntitiesOf(prolog: string): Map<string, string> {
  if (!INTERNAL_SUBSET.test(prolog)) return new Map();
  const declarations = [...prolog.matchAll(DECLARATION)].map(([, name = '', double, single = '']) => ({
    name,
    value: double ?? single,
  }));
  const names = new Set(declarations.map(({ name }) => name));
  return new Map(
    declarations
      .filter(({ value }) => ![...value.matchAll(REFERENCE)].some(([, name = '']) => names.has(name)))
      .map(({ name, value }) => [name, value.replace(/[<>"']/g, (character) => `&#${character.charCodeAt(0)};`)]),
  );
}
