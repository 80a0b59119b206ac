const STRING_OR_COMMENT = /\b[rR](?:"[^"]*"|'[^']*')|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\/\/.*/g;
/** A name, string or list, with any fields, calls and indexes after it. */
const OPERAND = String.raw`(?:\w+|"\d+"|\[[^\]]*\])(?:\.\w+|\([^()]*\)|\[[^\]]*\])*`;
const DURATION = String.raw`(?:\d+(?:\.\d+)?(?:ms|[smhdw]))+`;
const METHODS = {
  contains: 'contains|includes',
  startsWith: 'starts[ _]?with',
  endsWith: 'ends[ _]?with',
  matches: 'matches|=~',
};

/**
 * Each rule rewrites a construct from another language as CEL. In the code that the rules see, every string literal has
 * been replaced by a number in quotes.
 */
const RULES: ((code: string) => string)[] = [
  (code) => code.replace(/ ?(?:(?<![.\w])and\b|&+) ?/gi, ' && ').replace(/ ?(?:(?<![.\w])or\b|\|+) ?/gi, ' || '),
  (code) => code.replace(new RegExp(`(${OPERAND}) not (?=in |${Object.values(METHODS).join('|')})`, 'gi'), 'not $1 '),
  (code) => code.replace(new RegExp(`(?<![.\\w])tags (?:${METHODS.contains}) (${OPERAND})`, 'gi'), '$1 in tags'),
  ...Object.entries(METHODS).map(([method, spellings]) => {
    const infix = new RegExp(`(${OPERAND}) (?:${spellings}) ?(?:\\((${OPERAND})\\)|(${OPERAND}))`, 'gi');
    return (code: string) => code.replace(infix, `$1.${method}($2$3)`);
  }),
  (code) => code.replace(new RegExp(`(?<![.\\w])mentions (${OPERAND})`, 'g'), 'mentions($1)'),
  (code) => code.replace(new RegExp(`(?<![.\\w])${DURATION}\\b`, 'g'), 'duration("$&")'),
  (code) => code.replace(/\b(age ?[<>]=? ?)("\d+")/g, '$1duration($2)'),
  (code) => code.replace(/=([<>])/g, '$1=').replace(/<>|!==/g, '!='),
  (code) => code.replace(/(?<![<>!=])=+/g, '=='),
  negate,
];

/**
 * Rewrites a condition that uses `and`, `=`, `7d` or the like as CEL, for use in an error message. Returns undefined if
 * no rule applies, or if the result is still a syntax error.
 */
export function respell(text: string, isSyntax: (code: string) => boolean): string | undefined {
  const strings: string[] = [];
  const code = text
    .replace(STRING_OR_COMMENT, (found) => (found.startsWith('//') ? '' : `"${strings.push(found) - 1}"`))
    .replace(/\s+/g, ' ')
    .trim();
  const respelt = RULES.reduce((result, rule) => rule(result), code);
  if (respelt.replaceAll(' ', '') === code.replaceAll(' ', '') || !isSyntax(respelt)) return undefined;
  return respelt.replace(/"(\d+)"/g, (_, index: string) => strings[Number(index)] ?? '');
}

/** Replaces `not` with `!`. `not` applies to a whole comparison, whereas `!` binds tightly and may need brackets. */
function negate(code: string): string {
  const found = [...code.matchAll(/(?<![.\w])not\b ?/gi)].at(-1);
  if (!found) return code;
  const rest = code.slice(found.index + found[0].length);
  let depth = 0;
  let compares = false;
  let end = rest.length;
  for (const { 0: token, index } of rest.matchAll(/[()[\],<>=]| in | &&| \|\|| \? /g)) {
    if ('(['.includes(token)) depth++;
    else if (depth > 0) depth -= Number(')]'.includes(token));
    else if (/[<>=]|in/.test(token)) compares = true;
    else end = Math.min(end, index);
    if (end < rest.length) break;
  }
  const operand = rest.slice(0, end);
  return negate(`${code.slice(0, found.index)}!${compares ? `(${operand})` : operand}${rest.slice(end)}`);
}
