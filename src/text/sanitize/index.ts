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
/** A longer base URL is ignored, because it would be copied into every relative link. */
const LONGEST_ADDRESS = 300;
/**
 * The order matters. Style sheets come first, because other repairs read styles. Hidden content is removed next, so
 * that it is not turned into links. Footnotes and tables come late, because they depend on which content remains.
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
 * Leaves only harmless formatting, links and media in untrusted HTML. HTML that is too large or too deeply nested is
 * reduced to its text. `address` is the URL of the HTML's page, and `id` keeps its footnote ids distinct from those of
 * another status with the same content.
 *
 * @example
 * sanitizeHtml('<p onclick="x()">Hi<script>x()</script></p>'); // '<p>Hi</p>'
 */
export function sanitizeHtml(untrusted: unknown, { address, id }: { address?: string; id?: string } = {}): string {
  if (typeof untrusted !== 'string') return '';
  const html = stripControls(untrusted.slice(0, LONGEST)).toWellFormed();
  // Content cannot contain its own hash, so it cannot predict this prefix and get an id of its own past the allow-list.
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

function repair(html: string, origin: HtmlOrigin): string {
  const needed = REPAIRS.filter(({ trigger }) => trigger.test(html));
  if (needed.length === 0) return html;
  return writeTree(needed.reduce((nodes, { apply }) => apply(nodes, origin), parseTree(html)));
}
