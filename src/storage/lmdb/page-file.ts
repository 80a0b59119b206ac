/**
 * Reads the pages of an LMDB file without LMDB, which trusts its file and ends the process at a bad page. The layouts
 * are those of `MDB_page_header`, `MDB_meta`, `MDB_db` and `MDB_node` in the `mdb.c` that the `lmdb` package ships.
 */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

export const IS_32_BIT = ['arm', 'ia32'].includes(process.arch);
/** The size of a page number, or of a transaction's number. */
export const WORD = IS_32_BIT ? 4 : 8;

const PAGE = { transaction: WORD, kind: 2 * WORD + 2, lower: 2 * WORD + 4, upper: 2 * WORD + 6, body: 2 * WORD + 8 };
const KIND = { branch: 1, leaf: 2, overflow: 4, header: 8 };
const TREE = { entries: 8 + 3 * WORD, root: 8 + 4 * WORD, size: 8 + 5 * WORD };
const TREES_AT = PAGE.body + 8 + 2 * WORD;
const LAST_PAGE_AT = TREES_AT + 2 * TREE.size;
const HEADER_SIZE = LAST_PAGE_AT + 2 * WORD;
const NODE = { flags: 4, keySize: 6, key: 8 };
const FLAG = { overflows: 1, isTable: 2 };
const MAGIC = 0xbeefc0de;
const VERSION = 2;
const PAGE_SIZES = [4096, 8192, 16_384, 32_768, 65_536];

export interface Tree {
  /** An empty tree has none. */
  root: number | undefined;
  entries: number;
}

/** One of the two meta pages at the start of a file. Commits write them alternately. */
export interface Header {
  transaction: number;
  lastPage: number;
  /** The tree that lists the pages which are not in use. */
  free: Tree;
  /** The tree that has the root of each table, by its name. */
  catalogue: Tree;
}

export interface LmdbRow {
  key: Buffer;
  /** Undefined if it is on overflow pages that cannot be read. */
  value: Buffer | undefined;
  isTable: boolean;
}

export interface LmdbPage {
  number: number;
  /** The commit that wrote it. */
  transaction: number;
  /** A leaf has rows, and a branch has children, each with the lowest key that it may hold. */
  rows: LmdbRow[];
  children: { key: Buffer; page: number }[];
  /** False if some of its rows or children could not be read. */
  isWhole: boolean;
}

export class PageFile {
  readonly #descriptor: number;
  readonly pageSize: number;

  constructor(path: string) {
    this.#descriptor = openSync(path, 'r');
    // Every page starts with its own number, which tells the size even if the headers are gone.
    const fits = (size: number): boolean =>
      [1, 2, 3, 4, 5, 6, 7].some((at) => wordAt(this.read(at * size, WORD)) === at);
    const stated = this.#hasMagic(0) ? this.read(TREES_AT, 4).readUInt32LE() : 0;
    this.pageSize = PAGE_SIZES.includes(stated) ? stated : (PAGE_SIZES.find(fits) ?? 4096);
  }

  get size(): number {
    return fstatSync(this.#descriptor).size;
  }

  /** What lies past the end of the file reads as zeros. */
  read(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    try {
      if (Number.isSafeInteger(position)) readSync(this.#descriptor, bytes, 0, length, position);
    } catch (error) {
      // A sector that the disk cannot read is treated as zeros too.
      if ((error as NodeJS.ErrnoException).code !== 'EIO') throw error;
    }
    return bytes;
  }

  /** The headers that are sound, the latest first. */
  headers(): Header[] {
    return [0, 1].flatMap((number) => this.#header(number) ?? []).sort((a, b) => b.transaction - a.transaction);
  }

  /** True if the file starts with neither an LMDB header nor zeros, and has no second header either. */
  get isForeign(): boolean {
    return !this.#hasMagic(0) && !this.#hasMagic(this.pageSize) && this.read(0, 16).some(Boolean);
  }

  /** Gives undefined unless the page is a branch or a leaf. */
  page(number: number): LmdbPage | undefined {
    const bytes = this.read(number * this.pageSize, this.pageSize);
    const kind = bytes.readUInt16LE(PAGE.kind) & 0xff;
    const [lower, upper] = [bytes.readUInt16LE(PAGE.lower), bytes.readUInt16LE(PAGE.upper)];
    if (wordAt(bytes) !== number || (kind !== KIND.branch && kind !== KIND.leaf)) return undefined;
    if (lower < 2 || lower > upper || PAGE.body + upper > bytes.length) return undefined;

    const page: LmdbPage = {
      number,
      transaction: wordAt(bytes, PAGE.transaction),
      rows: [],
      children: [],
      isWhole: true,
    };
    for (let pointer = 0; pointer < lower; pointer += 2) {
      const offset = bytes.readUInt16LE(PAGE.body + pointer);
      const node = bytes.subarray(PAGE.body + offset);
      const isRead = offset >= upper && node.length >= NODE.key && this.#addNode(page, kind, node);
      page.isWhole &&= isRead;
    }
    return page;
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  #addNode({ rows, children }: LmdbPage, kind: number, node: Buffer): boolean {
    const keyEnd = NODE.key + node.readUInt16LE(NODE.keySize);
    if (keyEnd > node.length) return false;
    const key = node.subarray(NODE.key, keyEnd);
    if (kind === KIND.branch) return children.push({ key, page: node.readUIntLE(0, IS_32_BIT ? 4 : 6) }) > 0;

    const [size, flags] = [node.readUInt32LE(), node.readUInt16LE(NODE.flags)];
    const end = keyEnd + (flags === FLAG.overflows ? WORD : size);
    if (key.length === 0 || flags > FLAG.isTable || end > node.length) return false;
    const value = flags === FLAG.overflows ? this.#overflow(wordAt(node, keyEnd), size) : node.subarray(keyEnd, end);
    rows.push({ key, value, isTable: flags === FLAG.isTable && size === TREE.size });
    return value !== undefined;
  }

  #overflow(number: number, size: number): Buffer | undefined {
    const start = number * this.pageSize;
    if (start + PAGE.body + size > this.size) return undefined;
    const bytes = this.read(start, PAGE.body + size);
    const isSound = wordAt(bytes) === number && (bytes.readUInt16LE(PAGE.kind) & 0xff) === KIND.overflow;
    return isSound ? bytes.subarray(PAGE.body) : undefined;
  }

  #header(number: number): Header | undefined {
    const start = number * this.pageSize;
    const bytes = this.read(start, HEADER_SIZE);
    const [free, catalogue] = [treeOf(bytes.subarray(TREES_AT)), treeOf(bytes.subarray(TREES_AT + TREE.size))];
    const [lastPage, transaction] = [wordAt(bytes, LAST_PAGE_AT), wordAt(bytes, LAST_PAGE_AT + WORD)];
    const isSound =
      this.#hasMagic(start) &&
      start + HEADER_SIZE <= this.size &&
      (bytes.readUInt16LE(PAGE.kind) & KIND.header) !== 0 &&
      bytes.readUInt16LE(PAGE.body + 4) === VERSION &&
      bytes.readUInt32LE(TREES_AT) === this.pageSize &&
      Number.isSafeInteger(lastPage + transaction) &&
      [free, catalogue].every(({ root }) => root === undefined || (root > 1 && root <= lastPage));
    return isSound ? { transaction, lastPage, free, catalogue } : undefined;
  }

  #hasMagic(start: number): boolean {
    return this.read(start + PAGE.body, 4).readUInt32LE() === MAGIC;
  }
}

export function withPageFile<T>(path: string, work: (file: PageFile) => T): T {
  const file = new PageFile(path);
  try {
    return work(file);
  } finally {
    file.close();
  }
}

export function treeOf(bytes: Buffer): Tree {
  const isEmpty = signedWordAt(bytes, TREE.root) === -1;
  return { root: isEmpty ? undefined : wordAt(bytes, TREE.root), entries: wordAt(bytes, TREE.entries) };
}

export function signedWordAt(bytes: Buffer, at: number): number {
  return IS_32_BIT ? bytes.readInt32LE(at) : Number(bytes.readBigInt64LE(at));
}

function wordAt(bytes: Buffer, at = 0): number {
  return IS_32_BIT ? bytes.readUInt32LE(at) : Number(bytes.readBigUInt64LE(at));
}
