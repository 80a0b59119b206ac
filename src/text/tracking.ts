import { escapeHtml } from './html.ts';
import { nextTag, replaceAttributes, resumeAfter } from './tags.ts';

/**
 * Parameters that only track where the reader came from. Names that some sites need, such as `ref` and `source`, are
 * not listed.
 */
const TRACKING = new Set(
  `fbclid gclid gclsrc dclid gbraid wbraid msclkid yclid ysclid twclid ttclid igshid igsh srsltid li_fat_id mc_cid mc_eid
  mkt_tok _hsenc _hsmi __hssc __hstc __hsfp hsctatracking _ga _gl oly_anon_id oly_enc_id vero_id vero_conv wickedid
  rb_clickid s_cid ncid cmpid ref_src ref_url _openstat ml_subscriber ml_subscriber_hash ck_subscriber_id xtor wt_mc
  wt.mc_id guccounter guce_referrer guce_referrer_sig at_medium at_campaign`.split(/\s+/),
);
const TRACKING_PREFIX = /^(?:utm|mtm|itm|hsa)_|^pk_(?:campaign|kwd|keyword|source|medium|content|cid)$/;

/**
 * Removes the known tracking parameters, and those named in `more`, from a link. The rest of the link is unchanged.
 *
 * @example
 * stripTracking('https://example.org/?id=1&utm_source=feed'); // 'https://example.org/?id=1'
 */
export function stripTracking(link: string, more: readonly string[] = []): string {
  const [, address, query, fragment = ''] = /^([^?#]*)\?([^#]*)(#.*)?$/s.exec(link) ?? [];
  if (query === undefined) return link;
  const all = query.split('&');
  const kept = all.filter((parameter) => {
    const [name = ''] = parameter.split('=', 1);
    return !(TRACKING.has(name.toLowerCase()) || TRACKING_PREFIX.test(name.toLowerCase()) || more.includes(name));
  });
  return kept.length === all.length ? link : `${address}${kept.length > 0 ? `?${kept.join('&')}` : ''}${fragment}`;
}

/** Rewrites the `href` of each link in HTML, and nothing else. */
export function mapLinksInHtml(html: string, change: (link: string) => string): string {
  let result = '';
  let copied = 0;
  for (let tag = nextTag(html, 0); tag; tag = nextTag(html, resumeAfter(html, tag))) {
    if (tag.name !== 'a') continue;
    const rewritten = replaceAttributes(html.slice(tag.start, tag.end), (name, link) => {
      const changed = name === 'href' ? change(link) : link;
      return changed === link ? undefined : escapeHtml(changed);
    });
    result += html.slice(copied, tag.start) + rewritten;
    copied = tag.end;
  }
  return result + html.slice(copied);
}
