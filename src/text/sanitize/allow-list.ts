import type Sanitize from 'sanitize-html';
import { lazyModule } from '../../system/lazy.ts';
import { isRasterData } from '../image-source.ts';
import { resolveShownLink } from '../links.ts';

/** HTML that exceeds these limits is not parsed into a tree. */
export const LIMITS = { depth: 200, tags: 50_000 };

const words = (list: string): string[] => list.split(/\s+/);

const HTML = words(`a abbr audio b bdi bdo blockquote br caption cite code dd del details dfn div dl dt em figcaption
  figure h1 h2 h3 h4 h5 h6 hr i img ins kbd li mark ol p pre q rp rt ruby s samp small source span strong sub summary sup
  table tbody td tfoot th thead tr u ul var video wbr`);
const MATHML = words(`math menclose merror mfrac mi mmultiscripts mn mo mover mpadded mphantom mprescripts mroot mrow ms
  mspace msqrt mstyle msub msubsup msup mtable mtd mtext mtr munder munderover none semantics`);
/**
 * Attributes that set a size, an offset or a colour are left out, because a formula could use them to cover the page.
 */
const MATHML_ATTRIBUTES = words(`accent accentunder columnalign columnspan display displaystyle fence form largeop
  mathvariant movablelimits notation rowspan separator stretchy symmetric`);

/**
 * These elements are renamed to `div`, so that their text stays separate but they add no landmarks or forms to the
 * page.
 */
const BLOCKS = words(`address article aside center dialog fieldset footer form header hgroup legend main nav search
  section`);
const RENAMED = new Map([
  ...BLOCKS.map((name): [string, string] => [name, 'div']),
  ...Object.entries({ acronym: 'abbr', dir: 'ul', listing: 'pre', menu: 'ul', strike: 's', tt: 'code', xmp: 'pre' }),
]);
const STRUCK = /text-decoration(?:-line)?\s*:[^;:]*line-through/i;

/** Schemes that are safe to link to, because each opens a program that asks the user before it acts. */
const APP_SCHEMES = words('ftp ftps gemini geo gopher irc ircs magnet mailto matrix news nntp sip sms tel webcal xmpp');
const APP_LINK = new RegExp(`^(?:${APP_SCHEMES.join('|')}):`, 'i');

const library = lazyModule<typeof Sanitize>('sanitize-html');

const OPTIONS: Sanitize.IOptions = {
  allowedTags: [...HTML, ...MATHML],
  allowedAttributes: {
    '*': ['title', 'lang', 'dir', 'id'],
    a: ['href', 'rel'],
    img: ['src', 'alt', 'width', 'height', 'loading'],
    audio: ['src', 'controls', 'preload'],
    video: ['src', 'poster', 'controls', 'preload'],
    source: ['src', 'type'],
    ol: ['start'],
    td: ['colspan', 'rowspan'],
    th: ['colspan', 'rowspan'],
    ...Object.fromEntries(MATHML.map((name) => [name, MATHML_ATTRIBUTES])),
    mfrac: [{ name: 'linethickness', values: ['0', '0px'] }],
  },
  allowedSchemes: ['http', 'https'],
  allowedSchemesByTag: { a: ['http', 'https', ...APP_SCHEMES], img: ['http', 'https', 'data'] },
  selfClosing: ['br', 'hr', 'img', 'source', 'wbr'],
  exclusiveFilter: ({ tag, attribs }) => tag === 'img' && !attribs.src,
};

/** Whether an element survives the allow-list, and so can carry an id. */
export function keepsId(name: string): boolean {
  return HTML.includes(name) || RENAMED.has(name);
}

/** Removes all but harmless elements, attributes and addresses, and every id that does not start with `idPrefix`. */
export function keepAllowed(html: string, idPrefix: string): string {
  const transform: Sanitize.Transformer = (name, given) => {
    const attribs: Sanitize.Attributes = {};
    for (const [attribute, value] of Object.entries(given)) {
      const kept = safeValue(name, attribute, value, idPrefix);
      if (kept !== undefined) attribs[attribute] = kept;
    }
    const isStruck = (name === 'span' || name === 'font') && STRUCK.test(given.style ?? '');
    return {
      tagName: isStruck ? 's' : (RENAMED.get(name) ?? name),
      attribs: { ...attribs, rel: 'noopener noreferrer', loading: 'lazy', controls: '', preload: 'none' },
    };
  };
  return library()(html, { ...OPTIONS, transformTags: { '*': transform } });
}

/**
 * Returns the safe form of an attribute's value, or undefined to drop the attribute. A relative URL is dropped, because
 * it would point into whichever site shows the HTML.
 */
function safeValue(element: string, attribute: string, value: string, idPrefix: string): string | undefined {
  const trimmed = value.trim();
  switch (attribute) {
    case 'id':
      return value.startsWith(idPrefix) ? value : undefined;
    case 'href':
      return APP_LINK.test(trimmed) || trimmed.startsWith(`#${idPrefix}`) ? trimmed : resolveShownLink(value);
    case 'src':
    case 'poster':
      return element === 'img' && isRasterData(trimmed) ? trimmed : resolveShownLink(value);
    default:
      return value;
  }
}
