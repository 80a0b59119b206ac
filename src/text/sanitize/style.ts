const ESCAPE = /\\(?:([\da-f]{1,6})\s?|(.))/gi;
const LENGTH = /^\s*(\d+\.?\d*|\.\d+)\s*([a-z%]*)\s*$/i;
const PIXELS_PER_UNIT = new Map(Object.entries({ '': 1, px: 1, pt: 4 / 3, em: 16, rem: 16 }));

export const CSS_COMMENT = /\/\*.*?(?:\*\/|$)/gs;

/** The values of CSS properties, in lower case and without spaces. */
export type InlineStyle = ReadonlyMap<string, string>;

/** Reads the `style` attribute. The last value of a property wins, unless an earlier one is important. */
export function styleOf(attributes: ReadonlyMap<string, string>): InlineStyle {
  const normal = new Map<string, string>();
  const written = attributes.get('style');
  if (!written) return normal;
  const plain = written
    .replace(CSS_COMMENT, '')
    .replace(ESCAPE, (_, code?: string, itself = '') =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : itself,
    )
    .replace(/\s/g, '')
    .toLowerCase();
  const important = new Map<string, string>();
  for (const declaration of plain.split(';')) {
    const [property = '', value = '', priority] = declaration.split(/[:!]/, 3);
    (priority === 'important' ? important : normal).set(property, value);
  }
  return new Map([...normal, ...important]);
}

/** Converts a CSS length to pixels. A length that depends on the page, such as `50%` or `auto`, gives undefined. */
export function pixelsOf(length: string | undefined): number | undefined {
  const [, amount, unit = ''] = LENGTH.exec(length?.slice(0, 40) ?? '') ?? [];
  if (amount === undefined) return undefined;
  if (Number(amount) === 0) return 0;
  const scale = PIXELS_PER_UNIT.get(unit.toLowerCase());
  return scale && scale * Number(amount);
}
