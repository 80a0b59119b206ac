/** Translates Miniflux's rules into filters. Its patterns have RE2's syntax, as those of a config do. */
import { attempt, type ImportedRule, type Leave, linesOf, Untranslatable } from './old-reader.ts';
import { anyOf, checkedPattern, matches, matchesTag } from './spelling.ts';

const VARIABLES = new Map([
  ['EntryTitle', 'text'],
  ['EntryURL', 'link'],
  ['EntryAuthor', 'author'],
]);
const RAW_CONTENT = 'status.content_html';
const SECONDS: Record<string, number> = { d: 86_400, h: 3600, m: 60, s: 1 };
const REWRITE_TOKEN = /"(?:\\.|[^"\\])*"|`[^`]*`|\w+/g;

/** One `drop` filter for each line of block rules. */
export function blockFilters(lines: string | undefined, folders: string[], leave: Leave): ImportedRule[] {
  return linesOf(lines).flatMap((line) => {
    const when = attempt(`the block rule ${line}`, leave, () => conditionOfLine(line, folders));
    return when ? { name: `block ${line}`, type: 'drop', when } : [];
  });
}

/** One `keep` filter for all lines. With a line missing it would drop too much, so it needs every one of them. */
export function keepFilters(lines: string[], folders: string[], leave: Leave): ImportedRule[] {
  if (lines.length === 0) return [];
  const when = attempt(`the keep rules ${lines.join(', ')}`, leave, () =>
    anyOf(lines.map((line) => conditionOfLine(line, folders))),
  );
  return when ? [{ name: 'keep rules', type: 'keep', when }] : [];
}

/** The filter for a blocklist or a keeplist, which is one pattern for all fields but the content. */
export function listFilters(
  type: 'drop' | 'keep',
  pattern: string | undefined,
  folders: string[],
  leave: Leave,
): ImportedRule[] {
  if (!pattern) return [];
  const name = type === 'drop' ? 'blocklist' : 'keeplist';
  const when = attempt(`the ${name} ${pattern}`, leave, () =>
    anyOf([matches([...VARIABLES.values()], pattern), matchesTag(pattern, folders)]),
  );
  return when ? [{ name, type, when }] : [];
}

export function readsContent({ when }: ImportedRule): boolean {
  return String(when).includes(RAW_CONTENT);
}

function conditionOfLine(line: string, folders: string[]): string {
  const [, field = '', value = ''] = /^(\w+)\s*=\s*(.*)$/.exec(line) ?? [];
  const variable = VARIABLES.get(field);
  if (variable) return matches([variable], value);
  if (field === 'EntryTag') return matchesTag(value, folders);
  if (field === 'EntryContent') return `has(${RAW_CONTENT}) && ${matches([RAW_CONTENT], value)}`;
  if (field !== 'EntryDate') throw new Untranslatable(field ? `no condition stands for ${field}` : 'it names no field');

  const age = /^max-age:((?:\d+(?:\.\d+)?[dhms])+)$/.exec(value)?.[1];
  if (!age) throw new Untranslatable('a condition knows the age of a status, and not its date');
  const parts = [...age.matchAll(/([\d.]+)(\w)/g)];
  const seconds = parts.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (SECONDS[unit] ?? 0), 0);
  return `age > duration("${parts.length === 1 ? age : `${seconds}s`}")`;
}

/** The filter for the one `rewrite("from"|"to")` that changes links. */
export function linkFilters(written: string | undefined, leave: Leave): ImportedRule[] {
  if (!written?.trim()) return [];
  const filter = attempt(`the URL rule ${written}`, leave, () =>
    replacing('link', /^rewrite\("(.*)"\|"(.*)"\)$/.exec(written.trim())?.slice(1) ?? []),
  );
  return filter ? [filter] : [];
}

/** The `rewrite` filters of a run of rewrite rules, and the selectors of what those rules remove. */
export function readRewrites(
  written: string | undefined,
  leave: Leave,
): { filters: ImportedRule[]; removals: string[] } {
  const calls: { name: string; texts: string[] }[] = [];
  for (const token of written?.match(REWRITE_TOKEN) ?? []) {
    if (/^\w/.test(token)) calls.push({ name: token, texts: [] });
    else calls.at(-1)?.texts.push(token);
  }
  const filters: ImportedRule[] = [];
  const removals: string[] = [];
  for (const { name, texts } of calls) {
    attempt(`the rewrite rule ${name}${texts.length > 0 ? `(${texts.join('|')})` : ''}`, leave, () => {
      if (name === 'remove') removals.push(...texts.slice(0, 1).map(unquote));
      else if (name === 'replace') filters.push(replacing('content', texts.map(unquote)));
      else if (name === 'replace_title') filters.push(replacing('text', texts.map(unquote)));
      else throw new Untranslatable('no filter does the same');
    });
  }
  return { filters, removals };
}

function replacing(field: string, [pattern, replacement]: string[]): ImportedRule {
  if (!pattern || replacement === undefined) throw new Untranslatable('it needs a pattern and a replacement');
  const replace = replacement.replace(/\$\$|\$\{(\w+)\}|\$([a-z_]\w*)/gi, (whole, braced?: string, bare?: string) => {
    const group = braced ?? bare;
    return group === undefined ? whole : /^\d+$/.test(group) ? `$${group}` : `$<${group}>`;
  });
  return { name: `rewrite ${pattern} in ${field}`, type: 'rewrite', field, pattern: checkedPattern(pattern), replace };
}

/** Reads a string as Go writes it. Its usual escapes are those of JSON. */
function unquote(quoted: string): string {
  if (quoted.startsWith('`')) return quoted.slice(1, -1);
  try {
    return JSON.parse(quoted);
  } catch {
    throw new Untranslatable(`${quoted} has an escape that cannot be read`);
  }
}
