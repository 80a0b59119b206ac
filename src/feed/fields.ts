import type { Vocabulary } from './namespaces.ts';
import type { XmlElement } from './xml.ts';
import { textOf } from './xml-text.ts';

const NONE: readonly XmlElement[] = [];

/** The children of a channel, an entry or an author, by the names that a `Vocabulary` gives them. */
export class XmlFields {
  readonly #byName = new Map<string, XmlElement[]>();

  constructor(
    readonly element: XmlElement,
    readonly vocabulary: Vocabulary,
  ) {
    for (const child of element.children) {
      const name = vocabulary.nameOf(child);
      const named = this.#byName.get(name);
      if (named) named.push(child);
      else this.#byName.set(name, [child]);
    }
  }

  /** The children with any of these names, in the order of the names. */
  all(...names: string[]): readonly XmlElement[] {
    let found = NONE;
    for (const name of names) {
      const named = this.#byName.get(name);
      if (named) found = found === NONE ? named : found.concat(named);
    }
    return found;
  }

  /**
   * Returns the first non-empty value that `read` gives for the children with these names, in the order of the names.
   */
  first<T>(names: string[], read: (child: XmlElement) => T | undefined): T | undefined {
    for (const name of names) {
      const named = this.#byName.get(name);
      if (!named) continue;
      for (const child of named) {
        const value = read(child);
        if (value) return value;
      }
    }
    return undefined;
  }

  /** Returns the first non-empty text of the children with these names. */
  text(...names: string[]): string | undefined {
    return this.first(names, textOf);
  }

  /** The fields of one of the children. */
  inside(child: XmlElement): XmlFields {
    return new XmlFields(child, this.vocabulary);
  }
}
