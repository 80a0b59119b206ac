import type { Repair } from './repair.ts';
import { type Element, element, elementsIn, type Node, replaceElements, textIn } from './tree.ts';

const SECTIONS = new Set(['thead', 'tbody', 'tfoot']);
const PARTS = new Set([...SECTIONS, 'tr', 'td', 'th', 'caption']);
const LAYOUT_ATTRIBUTES = ['width', 'align', 'cellpadding', 'cellspacing', 'bgcolor'];
const HEADING = /^h[1-6]$/;
const BLOCK = /^(?:p|div|center|h[1-6]|[ou]l|img)$/;
/** Elements that mean something without any text. */
const SHOWN = /^(?:img|hr|audio|video|math)$/;
const VISIBLE = /[^\s\p{Default_Ignorable_Code_Point}]/u;
/** A number, with at most a sign, a currency or a unit around it. */
const FIGURE = /^[^\p{L}\d]*(?:\p{L}{1,3}[^\p{L}\d]+)?\d\P{L}*(?:\p{L}{1,6}\P{L}*)?$/u;
const LIST_NUMBER = /^\d{1,2}[.)]$/;
const LONGEST = { figure: 30, label: 120 };

/** A table cell that has visible text. */
interface Cell {
  isHeader: boolean;
  text: string;
  /** The names of the elements inside the cell. */
  holds: string[];
}

/** Turns layout tables, such as those in newsletters, into blocks. Data tables are kept. */
export const tables: Repair = {
  trigger: /<table/i,
  apply(nodes) {
    const all = elementsIn(nodes).filter(({ name }) => name === 'table');
    const layout = new Set(all.filter(isLayout));
    return replaceElements(nodes, (found) => (layout.has(found) ? blockOf(found) : found));
  },
};

function isLayout(table: Element): boolean {
  const rows = rowsOf(table)
    .map(cellsOf)
    .filter((row) => row.length > 0);
  if (holdsFigures(rows)) return false;
  if (/^\s*(?:presentation|none)\s*$/i.test(table.attributes.get('role') ?? '')) return true;
  if (childrenOf(table).some(({ name }) => name === 'caption') || hasHeader(rows)) return false;

  const holds = rows.flat().flatMap((cell) => cell.holds);
  if (holds.some((name) => name === 'table' || HEADING.test(name))) return true;
  const wide = rows.filter((row) => row.length > 1);
  if (wide.length !== 1) return wide.length === 0;
  // A single row of several cells may be layout or data. Code with line numbers uses such a row, and stays a table.
  if (holds.includes('pre')) return false;
  return holds.some((name) => BLOCK.test(name)) || LAYOUT_ATTRIBUTES.some((name) => table.attributes.has(name));
}

/**
 * Whether a table is mostly rows of numbers. Receipts and league tables are often marked as layout, but must stay
 * tables, because a number means nothing without its row.
 */
function holdsFigures(rows: Cell[][]): boolean {
  const count = rows.filter(isRowOfFigures).length;
  return rows.flat().every(isBrief) ? count > 0 && count >= rows.length / 3 : count > rows.length / 2;
}

function isRowOfFigures(row: Cell[]): boolean {
  const isFigure = ({ text }: Cell): boolean =>
    text.length <= LONGEST.figure && FIGURE.test(text) && !LIST_NUMBER.test(text);
  return row.length > 1 && row.some(isFigure) && row.every(isBrief);
}

function isBrief({ text }: Cell): boolean {
  return text.length <= LONGEST.label;
}

/** Whether the first row is a header. Some newsletters make every cell a `th`, so ordinary cells must follow it. */
function hasHeader([first = [], ...rest]: Cell[][]): boolean {
  const isLabel = (cell: Cell): boolean => cell.isHeader && isBrief(cell) && !cell.holds.includes('table');
  return first.every(isLabel) && rest.flat().some(({ isHeader }) => !isHeader);
}

function rowsOf(table: Element): Element[] {
  return childrenOf(table).flatMap((child) => (SECTIONS.has(child.name) ? childrenOf(child) : child));
}

function cellsOf(row: Element): Cell[] {
  return childrenOf(row).flatMap(({ name, children }) => {
    const text = textIn(children).replace(/\s+/g, ' ').trim();
    if (!VISIBLE.test(text)) return [];
    return { isHeader: name === 'th', text, holds: elementsIn(children).map((held) => held.name) };
  });
}

function childrenOf({ children }: Element): Element[] {
  return children.filter((child) => typeof child !== 'string');
}

/** Converts a part of a layout table to a `div`. A part with nothing visible, such as a spacer, is removed. */
function blockOf(part: Element): Node[] {
  const children = withFiguresApart(part.children).flatMap((child) =>
    typeof child !== 'string' && PARTS.has(child.name) ? blockOf(child) : child,
  );
  return children.some(isShown) ? [{ ...part, name: 'div', children }] : [];
}

/** Puts each run of two or more rows of figures in a table of its own. */
function withFiguresApart(nodes: Node[]): Node[] {
  const result: Node[] = [];
  let run: Element[] = [];
  const endRun = (): void => {
    result.push(...(run.length > 1 ? [element('table', {}, run)] : run));
    run = [];
  };
  for (const node of nodes) {
    if (typeof node !== 'string' && node.name === 'tr' && isRowOfFigures(cellsOf(node))) run.push(node);
    else if (run.length === 0 || isShown(node)) {
      endRun();
      result.push(node);
    }
  }
  endRun();
  return result;
}

function isShown(node: Node): boolean {
  if (typeof node === 'string') return VISIBLE.test(node);
  return SHOWN.test(node.name) || node.attributes.has('id') || node.children.some(isShown);
}
