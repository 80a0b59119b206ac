import { hash } from 'node:crypto';
import { rethrowLoadError } from '../../system/lazy.ts';
import { escapeHtml, htmlToText } from '../html.ts';
import { checkHtmlLimits } from '../html-limits.ts';
import { stripControls } from '../space.ts';
import { truncate } from '../truncate.ts';
import { addresses } from './addresses.ts';
import { keepAllowed, LIMITS } from './allow-list.ts';
import { direction } from './direction.ts';
import { embeds } from './embeds.ts';
import { footnotes } from './footnotes.ts';
import { formulas } from './formulas.ts';
import { hidden } from './hidden.ts';
import { media } from './media.ts';
import type { HtmlOrigin, Repair } from './repair.ts';
import { smallImages } from './small-images.ts';
import { stylesheets } from './stylesheets.ts';
import { tables } from './tables.ts';
import { parseTree, writeTree } from './tree.ts';

const LONGEST = 1_000_000;
/** The address is copied into every relative link, so a long one would multiply. */
const LONGEST_ADDRESS = 300;
/**
 * Style sheets go first, as the others read styles. What is hidden goes next, so that it gets no link. Footnotes lead
 * only to what is left, and tables are judged by it.
 */
const REPAIRS: Repair[] = [
  stylesheets,
  hidden,
  direction,
  formulas,
  embeds,
  media,
  smallImages,
  footnotes,
  tables,
  addresses,
];

/**
 * Leaves only harmless formatting, links and media in untrusted HTML. What is too large or deep is given as its text.
 * `address` is that of its page, and `id` keeps its footnotes apart from those of a status with the same content.
 *
 * @example
 * sanitizeHtml('<p onclick="x()">Hi<script>x()</script></p>'); // '<p>Hi</p>'
 */
export function sanitizeHtml(untrusted: unknown, { address, id }: { address?: string; id?: string } = {}): string {
  if (typeof untrusted !== 'string') return '';
  const html = stripControls(untrusted.slice(0, LONGEST)).toWellFormed();
  // No content can hold its own hash, so none can name an id of its own or bring one past the allow-list.
  const idPrefix = `note-${hash('sha256', `${id} ${html}`).slice(0, 16)}-`;
  const base = address && address.length <= LONGEST_ADDRESS ? address : undefined;
  try {
    checkHtmlLimits(html, LIMITS);
    return keepAllowed(repair(html, { address: base, idPrefix }), idPrefix);
  } catch (error) {
    rethrowLoadError(error);
    return `<p>${escapeHtml(truncate(htmlToText(html), LONGEST))}</p>`;
  }
}

function repair(html: string, source: HtmlOrigin): string {
  const needed = REPAIRS.filter(({ sign }) => sign.test(html));
  if (needed.length === 0) return html;
  return writeTree(needed.reduce((nodes, { apply }) => apply(nodes, source), parseTree(html)));
}
