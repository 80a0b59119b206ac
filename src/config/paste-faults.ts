import { type Document, isCollection, isScalar, type Node, visit } from 'yaml';
import type { SyntaxMistake } from './syntax-errors.ts';

/** Characters that look like a space, or like nothing, and that YAML takes for text. */
const FALSE_SPACE = String.raw`[\u00a0\u1680\u2000-\u200b\u202f\u205f\u2060\u3000]`;
/** A line's indentation and dashes, and then perhaps its key. */
const LINE_START = String.raw`^ *(?:- +)*(?:-|[^\s#:]+:)? *?`;

interface Fault {
  /** A match of this pattern ends with the faulty character. */
  pattern: RegExp;
  /** Whether the character is in order within this node. */
  isAllowedIn(node: Node): boolean;
  explain(character: string): string;
}

const isLiteral = (node: Node): boolean => isScalar(node) && node.type !== 'PLAIN';

const FAULTS: Fault[] = [
  {
    pattern: /^ *(?:`(?=``)|~(?=~~))/gm,
    isAllowedIn: isLiteral,
    explain: () => 'this line is a Markdown fence, and no part of the YAML; delete it',
  },
  {
    pattern: /^ *(?:- +)*\t(?=[ \t]*[^\s#])/gm,
    isAllowedIn: (node) => isLiteral(node) || (isCollection(node) && node.flow === true),
    explain: () => 'YAML is indented with spaces, not tabs',
  },
  {
    pattern: new RegExp(LINE_START + FALSE_SPACE, 'gm'),
    isAllowedIn: isLiteral,
    explain(character) {
      const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
      const name = character === '\u00a0' ? 'a no-break space' : 'a special space';
      return `this is ${name} (U+${code}), which YAML reads as text; type a plain space in its place`;
    },
  },
];

/**
 * Finds what comes along when a config is pasted from a page or a chat. YAML stumbles over such a character only later,
 * often on another line, so these mistakes are reported in place of YAML's own errors.
 */
export function findPasteFaults(document: Document, text: string): SyntaxMistake[] {
  const found = FAULTS.flatMap((fault) =>
    Array.from(text.matchAll(fault.pattern), ({ 0: match, index }) => ({
      fault,
      offset: index + match.length - 1,
      match,
    })),
  );
  return (
    found
      // If YAML has no error, only a look-alike space at the start of a line is surely wrong, as it makes that line a
      // top-level key.
      .filter(({ match }) => document.errors.length > 0 || new RegExp(`^${FALSE_SPACE}`).test(match))
      .filter(({ fault, offset }) => !isWithin(document, offset, fault.isAllowedIn))
      .map(({ fault, offset }) => ({ offset, message: fault.explain(text.charAt(offset)) }))
  );
}

function isWithin(document: Document, offset: number, isWanted: (node: Node) => boolean): boolean {
  let isFound = false;
  visit(document, {
    Node(_, node) {
      const [start = 0, end = 0] = node.range ?? [];
      if (offset < start || offset >= end) return visit.SKIP;
      isFound ||= isWanted(node);
      return undefined;
    },
  });
  return isFound;
}
