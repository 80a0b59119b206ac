import { Document, isMap, isScalar, type Node, Pair, parseDocument, type ToStringOptions, YAMLMap } from 'yaml';

type YamlPairWithValue = Pair<Node, Node> & { value: Node };

/**
 * Changes one input in a YAML or JSON text, or removes it if `change` returns false. Everything outside that input stays
 * as it is, and so do its own lines before the first that changes and after the last.
 */
export function rewriteInput(
  text: string,
  name: string,
  change: (input: YAMLMap, document: Document) => boolean,
): { text: string; value: unknown } {
  const document: Document = parseDocument(text, { merge: true, stringKeys: true });
  const inputs = document.get('inputs', true);
  const entries = isMap(inputs) ? (inputs.items as YamlPairWithValue[]) : [];
  const index = entries.findIndex(({ key }) => isScalar(key) && key.value === name);
  const entry = entries[index];
  if (!isMap(inputs) || !entry || !isMap(entry.value) || entry.value.anchor) {
    throw new Error(`input "${name}" is an alias or has an anchor, so change it by hand`);
  }
  const [start = 0] = entry.key.range ?? [];
  const [valueStart = 0, end = 0] = entry.value.range ?? [];
  const splice = (from: number, to: number, inserted: string): string =>
    text.slice(0, from) + inserted + text.slice(to);
  const lineStart = text.lastIndexOf('\n', start) + 1;
  const lineEnd = text[end - 1] === '\n' ? end : end + (/^[^\n]*\n?/.exec(text.slice(end))?.[0].length ?? 0);
  const style = styleOf(text, entry.value, start - lineStart);
  const before = entry.value.flow ? [] : linesOf(entry, style);

  let result: string;
  if (!change(entry.value, document)) {
    const [previous, next] = [entries[index - 1]?.value.range?.[1], entries[index + 1]?.key.range?.[0]];
    if (inputs.flow) result = next === undefined ? splice(previous ?? start, end, '') : splice(start, next, '');
    else result = splice(lineStart, lineEnd, '');
    entries.splice(index, 1);
    if (entries.length === 0 && !inputs.flow) document.set('inputs', null);
  } else if (entry.value.flow) {
    const isOnLines = text.slice(valueStart, end).includes('\n');
    const json = JSON.stringify(entry.value.toJS(document), null, isOnLines ? 2 : undefined);
    result = splice(valueStart, end, json.replaceAll('\n', style.newline + ' '.repeat(start - lineStart)));
  } else {
    const [written = '', trailing = ''] = text.slice(lineStart, lineEnd).split(/(\s*)$/);
    result = splice(
      lineStart,
      lineEnd,
      patch(written.split(/\r?\n/), before, linesOf(entry, style)).join(style.newline) + trailing,
    );
  }
  return { text: result, value: document.toJS() };
}

interface YamlStyle extends ToStringOptions {
  margin: string;
  newline: string;
}

function styleOf(text: string, input: YAMLMap, column: number): YamlStyle {
  const columnAt = (offset = 0): number => offset - text.lastIndexOf('\n', offset - 1) - 1;
  const inner = columnAt(input.range?.[0]);
  const dash = /^( *)- /m.exec(text.slice(input.range?.[0], input.range?.[1]))?.[1]?.length;
  return {
    margin: ' '.repeat(column),
    newline: text.includes('\r\n') ? '\r\n' : '\n',
    indent: Math.max(inner - column, 1),
    indentSeq: dash !== inner,
    lineWidth: 0,
    verifyAliasOrder: false,
  };
}

/** The comments around an entry stay where they are, so they are left out. */
function linesOf(entry: YamlPairWithValue, { margin, newline: _, ...options }: YamlStyle): string[] {
  const bare = { commentBefore: null, spaceBefore: false };
  const map = new YAMLMap();
  map.items.push(
    new Pair(Object.assign(entry.key.clone(), bare), Object.assign(entry.value.clone(), { comment: null })),
  );
  const document = new Document();
  document.contents = map;
  return document
    .toString(options)
    .trimEnd()
    .split('\n')
    .map((line) => line && margin + line);
}

/**
 * Keeps the user's own formatting of the unchanged lines, provided that the written lines match `before` one for one.
 */
function patch(written: string[], before: string[], after: string[]): string[] {
  const marginOf = (line = ''): number => line.search(/\S/);
  if (written.length !== before.length || written.some((line, index) => marginOf(line) !== marginOf(before[index])))
    return after;
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return [
    ...written.slice(0, head),
    ...after.slice(head, after.length - tail),
    ...written.slice(written.length - tail),
  ];
}
