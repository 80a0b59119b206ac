const ENGLISH = 'january february march april may june july august september october november december'.split(' ');
/** If two languages use the same name for different months, the language listed first wins. */
const LANGUAGES =
  `de de-AT fr es pt it nl sv da nb fi pl cs sk ru uk tr el hu ro ca gl eu bg sr sr-Latn sl hr et lv lt is
  id ms fil sq af sw cy ga be mk kk az ka hy he ar ar-SY fa hi bn ta th`.split(/\s+/);
const SHORTEST_PREFIX = 3;
/** Abbreviations that are not the start of the full name, and that Intl does not give. */
const OTHER_NAMES: [string, number][] = [
  ['mrz', 3],
  ['maerz', 3],
  ['set', 9],
  ['setiembre', 9],
];

const englishMonths = indexNames(ENGLISH.map((name, index) => [name, index + 1]));
let worldMonths: Map<string, number> | undefined;

/**
 * Returns the month (1 to 12) that a word names or abbreviates in any of some fifty languages. The word must have been
 * passed through `fold`.
 */
export function monthOf(word: string): number | undefined {
  const month = englishMonths.get(word);
  if (month) return month;
  worldMonths ??= indexNames([...OTHER_NAMES, ...LANGUAGES.flatMap(namesIn)]);
  return worldMonths.get(word);
}

/** Converts to lower case and removes accents and full-width forms, so that spellings of a word compare equal. */
export function fold(text: string): string {
  const lower = text.toLowerCase();
  if (!/[^ -~]/.test(lower)) return lower;
  const decomposed = lower.normalize('NFKD');
  return decomposed
    .replace(/[\u0300-\u036f]/g, '')
    .normalize()
    .replaceAll('ı', 'i');
}

/**
 * Lists a language's month names. Both the standalone form and the form after a day are included, because they differ
 * in some languages, such as the Slavic ones.
 */
function namesIn(language: string): [string, number][] {
  const styles: Intl.DateTimeFormatOptions[] = [
    { month: 'long' },
    { month: 'long', day: 'numeric' },
    { month: 'short' },
  ];
  return styles.flatMap((style) => {
    const format = new Intl.DateTimeFormat(language, { ...style, calendar: 'gregory', timeZone: 'UTC' });
    return ENGLISH.map((_, index): [string, number] => {
      const name = format.formatToParts(Date.UTC(2001, index, 15)).find(({ type }) => type === 'month')?.value ?? '';
      return [fold(name).replace(/^de |^d’|[.॰]/g, ''), index + 1];
    });
  });
}

/** Maps each name, and each prefix of it, to its month. Whole names take precedence over prefixes. */
function indexNames(names: [string, number][]): Map<string, number> {
  const months = new Map(names.toReversed());
  for (const [name, month] of names) {
    for (let length = SHORTEST_PREFIX; length < name.length; length += 1) {
      if (!months.has(name.slice(0, length))) months.set(name.slice(0, length), month);
    }
  }
  return months;
}
