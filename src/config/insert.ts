import { Document, isMap, isScalar, isSeq, type Node, type Pair, parseDocument, visit, type YAMLMap } from 'yaml';

type YamlPair = Pair<Node, Node | null>;

/** Adds `name: value` to a top-level section of a YAML or JSON text, and leaves every other character as it is. */
export function insertEntry(text: string, section: string, name: string, value: unknown): string {
  return insertEntries(text, section, { [name]: value });
}

/** `insertEntry` for several entries at once. */
export function insertEntries(text: string, section: string, entries: object): string {
  const root = parseDocument(text).contents;
  const sections = isMap(root) ? (root.items as YamlPair[]) : [];
  const found = sections.find(({ key }) => isScalar(key) && key.value === section);
  const map = found?.value;
  const editor = new Editor(text, sections);

  if (isMap(map) && map.items.length > 0) return editor.append(map, entries);
  if (!found) return editor.append(isMap(root) ? root : undefined, { [section]: entries });
  if (map && !isMap(map) && !(isScalar(map) && map.value === null)) {
    throw new Error(`"${section}" is an alias or no list of names, so add to it by hand`);
  }
  return editor.fill(found, entries, isMap(root) && root.flow === true);
}

/** Writes a part of a config as a person would: a plain feed in a list takes one line, and so do tags. */
export function toYaml(value: object, indent = 2): string {
  const document = new Document(value, { aliasDuplicateObjects: false });
  visit(document, {
    Pair(_, { key, value: list }) {
      if (!isScalar(key) || !isSeq(list)) return;
      if (key.value === 'tags') list.flow = true;
      if (key.value !== 'urls') return;
      for (const item of list.items) if (isMap(item)) item.flow = !item.items.some((pair) => isMap(pair.value));
    },
  });
  return document.toString({ indent, lineWidth: 0, nullStr: '' }).trimEnd();
}

class Editor {
  readonly #newline: string;
  /** How far the text indents one level. */
  readonly #step: number;

  constructor(
    private readonly text: string,
    sections: YamlPair[],
  ) {
    this.#newline = text.includes('\r\n') ? '\r\n' : '\n';
    const steps = sections.map(({ key, value }) =>
      isMap(value) && !value.flow ? this.#column(value.items[0]?.key as Node) - this.#column(key) : 0,
    );
    this.#step = steps.find((step) => step > 0) ?? 2;
  }

  /** Puts entries after the last one of a map, or at the end of a text that has none. */
  append(map: YAMLMap | undefined, entries: object): string {
    const last = map?.items.at(-1) as YamlPair | undefined;
    if (map?.flow) {
      const at = last ? endOf(last) : (map.range?.[0] ?? 0) + 1;
      const before = this.text.slice(this.#lineStart(last?.key), last?.key.range?.[0] ?? 0);
      const members =
        last && before.trim() === '' ? this.#jsonLines(entries, before) : ` ${JSON.stringify(entries).slice(1, -1)}`;
      return this.#splice(at, at, last ? `,${members}` : members.trimStart());
    }
    if (!last) return this.#insertLines(this.text.length, entries, 0);
    const column = this.#column(last.key);
    return this.#insertLines(this.#afterLine(endOf(last), column), entries, column);
  }

  /** Puts entries in place of a section's empty value. */
  fill({ key, value }: YamlPair, entries: object, inFlow: boolean): string {
    const [start = 0, end = start] = value?.range ?? [];
    if (inFlow) return this.#splice(start, end, JSON.stringify(entries));
    const bare = new Editor(
      end > start ? this.#splice(this.text.slice(0, start).trimEnd().length, end, '') : this.text,
      [],
    );
    return bare.#insertLines(
      bare.#afterLine(key.range?.[1] ?? 0, Infinity),
      entries,
      this.#column(key) + this.#step,
      this.#step,
    );
  }

  /** The members of an object as JSON, each on a new line that starts with `margin`. */
  #jsonLines(entries: object, margin: string): string {
    const step = /^[ \t]+(?=\S)/m.exec(this.text)?.[0] ?? '  ';
    const lines = JSON.stringify(entries, null, step).split('\n').slice(1, -1);
    return lines.map((line) => this.#newline + margin + line.slice(step.length)).join('');
  }

  #insertLines(at: number, entries: object, column: number, indent = this.#step): string {
    const lines = toYaml(entries, indent).split('\n');
    const block = lines.map((line) => ' '.repeat(column) + line).join(this.#newline);
    const lacksNewline = at > 0 && this.text[at - 1] !== '\n';
    return this.#splice(at, at, lacksNewline ? this.#newline + block : block + this.#newline);
  }

  /** The start of the next line, past any comments that are indented further than `column`. */
  #afterLine(offset: number, column: number): number {
    const rest = this.text.slice(offset);
    let length = this.text[offset - 1] === '\n' ? 0 : (/^[^\n]*\n?/.exec(rest)?.[0].length ?? 0);
    for (const [line, indent = ''] of rest.slice(length).matchAll(/( *)#[^\n]*\n?/gy)) {
      if (indent.length <= column) break;
      length += line.length;
    }
    return offset + length;
  }

  #lineStart(node: Node | undefined): number {
    return this.text.lastIndexOf('\n', node?.range?.[0] ?? 0) + 1;
  }

  #column(node: Node | undefined): number {
    return (node?.range?.[0] ?? 0) - this.#lineStart(node);
  }

  #splice(start: number, end: number, inserted: string): string {
    return this.text.slice(0, start) + inserted + this.text.slice(end);
  }
}

function endOf({ key, value }: YamlPair): number {
  return (value ?? key).range?.[1] ?? 0;
}
