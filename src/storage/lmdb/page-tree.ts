import { type Header, type LmdbPage, type LmdbRow, type PageFile, type Tree, treeOf } from './page-file.ts';

/** Keys from `from`, included, to `to`, excluded. An end that is undefined is open. */
export interface KeyRange {
  from?: Buffer;
  to?: Buffer;
}

/** A page that cannot be read whole, with the keys that belong under it. */
export interface Gap extends KeyRange {
  page: number;
}

export function isWithin(key: Buffer, { from, to }: KeyRange): boolean {
  return (!from || key.compare(from) >= 0) && (!to || key.compare(to) < 0);
}

/** Goes through one tree of a file, around the pages that are damaged. */
export class TreeWalk {
  readonly gaps: Gap[] = [];
  readonly visited = new Set<number>();

  /** The keys of the free list are numbers, which do not sort as bytes do, so its walk has `isSorted: false`. */
  constructor(
    private readonly file: PageFile,
    private readonly tree: Tree,
    private readonly options = { isSorted: true },
  ) {}

  *rows(): Generator<LmdbRow> {
    if (this.tree.root !== undefined) yield* this.#rowsUnder(this.tree.root, {}, Infinity);
  }

  *#rowsUnder(number: number, range: KeyRange, writtenBy: number): Generator<LmdbRow> {
    const page = this.visited.has(number) ? undefined : this.file.page(number);
    // A commit that writes a page writes its parent too, so a later page belongs to something else.
    if (!page || page.transaction > writtenBy) return void this.gaps.push({ page: number, ...range });
    this.visited.add(number);
    const isSorted = !this.options.isSorted || isInOrder(page, range);
    if (!page.isWhole || !isSorted) this.gaps.push({ page: number, ...range });
    yield* isSorted ? page.rows : page.rows.filter(({ key }) => isWithin(key, range));
    for (const [index, { key, page: child }] of page.children.entries()) {
      const within = { from: index === 0 ? range.from : key, to: page.children[index + 1]?.key ?? range.to };
      yield* this.#rowsUnder(child, isSorted ? within : range, page.transaction);
    }
  }
}

/** The trees of the tables that these rows of the catalogue name. */
export function tablesIn(rows: Iterable<LmdbRow>): Map<string, Tree> {
  const tables = new Map<string, Tree>();
  for (const { key, value, isTable } of rows)
    if (isTable && value) tables.set(key.toString().replace(/\0$/, ''), treeOf(value));
  return tables;
}

/** A line for each damaged page of the catalogue and of the `only` tables, or else of the whole file. */
export function findBadPages(file: PageFile, header: Header, only?: string[]): string[] {
  const faults: string[] = [];
  const check = (what: string, tree: Tree, isSorted = true): void => {
    const walk = new TreeWalk(file, tree, { isSorted });
    let count = 0;
    for (const _ of walk.rows()) count += 1;
    for (const { page } of walk.gaps) faults.push(`page ${page}, of ${what}, is damaged`);
    if (walk.gaps.length === 0 && isSorted && count !== tree.entries)
      faults.push(`the pages of ${what} have ${count} of its ${tree.entries} rows`);
  };
  check('the list of tables', header.catalogue);
  for (const [name, tree] of tablesIn(new TreeWalk(file, header.catalogue).rows()))
    if (only?.includes(name) ?? true) check(`the table "${name}"`, tree);
  if (!only) check('the list of free pages', header.free, false);
  return faults;
}

function isInOrder({ rows, children }: LmdbPage, range: KeyRange): boolean {
  // The key of a branch's first child is not used.
  const keyed = rows.length > 0 ? rows : children.slice(1);
  return keyed.every(({ key }, index) => isWithin(key, range) && (keyed[index - 1]?.key.compare(key) ?? -1) < 0);
}
