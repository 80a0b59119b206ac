import {
  type Header,
  type LmdbPage,
  type LmdbRow,
  type PageFile,
  signedWordAt,
  type Tree,
  WORD,
} from '../lmdb/page-file.ts';
import { isWithin, type KeyRange, TreeWalk, tablesIn } from '../lmdb/page-tree.ts';

/** Tells whether a row looks like one of a certain table. A page does not say which table it is of. */
export type Shape = (key: Buffer, value: Buffer) => boolean;

/** Finds the rows of a damaged file: through its trees, and where those are broken, by looking at every page. */
export class Salvage {
  readonly #header: Header | undefined;
  readonly #tables: Map<string, Tree>;
  #free: Set<number> | undefined;
  /** True if a header is damaged, so that the last commit may have been missed. */
  readonly lacksHeader: boolean;
  /** The ranges of each table that has been read in which rows may be missing. */
  readonly gaps = new Map<string, KeyRange[]>();

  constructor(private readonly file: PageFile) {
    const [latest, earlier] = file.headers();
    this.lacksHeader = !earlier;
    const newest = earlier ? undefined : this.#newestCatalogue();
    const isLater = newest !== undefined && newest.transaction > (latest?.transaction ?? 0);
    this.#header = isLater ? undefined : latest;
    this.#tables = tablesIn(isLater ? newest.rows : latest ? new TreeWalk(file, latest.catalogue).rows() : []);
  }

  /** How many rows the table had, if that is known. */
  sizeOf(table: string): number | undefined {
    return this.#tables.get(table)?.entries;
  }

  /** With a `shape`, this also gives the rows of leaves whose branch is lost. */
  *rows(table: string, shape?: Shape): Generator<LmdbRow> {
    const tree = this.#tables.get(table);
    const walk = tree && new TreeWalk(this.file, tree);
    if (walk) yield* walk.rows();
    const gaps: KeyRange[] = walk?.gaps ?? [{}];
    this.gaps.set(table, gaps);
    if (!shape || gaps.length === 0) return;

    this.#free ??= this.#freePages();
    // Leaves come newest first, so an outdated leaf that is missing from the free list loses to a later one with the
    // same keys.
    const taken: { first: Buffer; last: Buffer }[] = [];
    for (const { number, first, last } of this.#leaves(shape)) {
      if (this.#free.has(number) || walk?.visited.has(number)) continue;
      if (!gaps.some((gap) => isWithin(first, gap) && isWithin(last, gap))) continue;
      if (taken.some((other) => first.compare(other.last) <= 0 && last.compare(other.first) >= 0)) continue;
      taken.push({ first, last });
      yield* this.file.page(number)?.rows ?? [];
    }
  }

  /** The rows of this shape on any page, the latest first. Freed pages are among them, so a row may be long outdated. */
  *everWritten(shape: Shape): Generator<LmdbRow> {
    for (const { number } of this.#leaves(shape)) yield* this.file.page(number)?.rows ?? [];
  }

  #leaves(shape: Shape): { number: number; transaction: number; first: Buffer; last: Buffer }[] {
    const leaves = [];
    for (const { number, transaction, rows } of this.#pages()) {
      const [first, last] = [rows[0], rows.at(-1)];
      if (!first || !last || !rows.some(({ key, value }) => value && shape(key, value))) continue;
      leaves.push({ number, transaction, first: Buffer.from(first.key), last: Buffer.from(last.key) });
    }
    return leaves.sort((a, b) => b.transaction - a.transaction);
  }

  /** Leaves out the pages of a commit that was never finished. */
  *#pages(): Generator<LmdbPage> {
    const count = this.file.size / this.file.pageSize;
    for (let number = 2; number < count; number++) {
      const page = this.file.page(number);
      if (page && page.transaction <= (this.#header?.transaction ?? Infinity)) yield page;
    }
  }

  #newestCatalogue(): LmdbPage | undefined {
    let newest: LmdbPage | undefined;
    for (const page of this.#pages())
      if (page.rows[0]?.isTable && page.transaction > (newest?.transaction ?? 0)) newest = page;
    return newest;
  }

  /** A row of the free list is a count of words. Each is a page, or 0, or the negated length of a run that starts at the next. */
  #freePages(): Set<number> {
    const free = new Set<number>();
    const pages = this.file.size / this.file.pageSize;
    const rows = this.#header ? new TreeWalk(this.file, this.#header.free, { isSorted: false }).rows() : [];
    for (const { value } of rows) {
      if (!value || value.length < WORD) continue;
      const count = Math.min(signedWordAt(value, 0), Math.floor(value.length / WORD) - 1);
      for (let index = 1; index <= count; index++) {
        const word = signedWordAt(value, index * WORD);
        const [start, length] = word < 0 && index < count ? [signedWordAt(value, ++index * WORD), -word] : [word, 1];
        for (let page = Math.max(start, 0); page < Math.min(start + length, pages); page++) free.add(page);
      }
    }
    return free;
  }
}
