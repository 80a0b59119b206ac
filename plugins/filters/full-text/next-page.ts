import { type PageDocument, type PageElement, textOf } from './element.ts';

const PAGE_WORD = '(?:page|paged|pagina|pg|seite|strona|sida)';
/** A page's number at the end of a path or in the query. The capture is the number. */
const NAMED_NUMBER = new RegExp(`[-_./?&,]${PAGE_WORD}[-_=/]?(\\d{1,2})(?=$|[/?&.])`, 'i');
const BARE_NUMBER = /(?:[-_/,]|[?&]p=)(\d{1,2})(?=\/?(?:\.\w+)?(?:$|[?&]))/g;
const NEXT_PAGE = /next page|nächste seite|page suivante|página siguiente|pagina successiva|次のページ|下一页/i;
const COUNTER = new RegExp(`${PAGE_WORD} (\\d+) ?(?:of|von|sur|de|di|/) ?(\\d+)`, 'i');

/**
 * Returns the URL of the article's next page. Blogs also mark the next post with `rel="next"`, so either the URL must
 * differ from this page's only in its page number, or the link must be beside a counter such as "page 1 of 3".
 */
export function nextPageOf(document: PageDocument, url: string, base: string): string | undefined {
  const here = new URL(url);
  for (const link of document.querySelectorAll('link[rel~=next][href], a[href]')) {
    const target = URL.parse(link.getAttribute('href') ?? '', base);
    if (target?.origin !== here.origin || link.closest('#comments, .comments')) continue;
    const [from, to] = [here.pathname + here.search, target.pathname + target.search];
    if (from !== to && (isNumberedAfter(from, to, link) || isCountedAsNext(link))) return target.origin + to;
  }
  return undefined;
}

function isNumberedAfter(from: string, to: string, link: PageElement): boolean {
  const named = NAMED_NUMBER.exec(to);
  const marker = named ?? [...to.matchAll(BARE_NUMBER)].at(-1);
  if (!marker) return false;
  const number = Number(marker[1]);
  const withMarker = (other: string): string =>
    to.slice(0, marker.index) + other + to.slice(marker.index + marker[0].length);
  const follows = (address: string): boolean => plainOf(address) === plainOf(from);
  const isSecond = number === 2 && follows(withMarker(''));
  if (!isSecond && !follows(withMarker(marker[0].replace(/\d+$/, `${number - 1}`)))) return false;
  // A number without a word such as "page" may count posts rather than pages, as in /comic/12.
  return (
    named !== null || textOf(link) === `${number}` || NEXT_PAGE.test(textOf(link)) || (isSecond && marker[0] === '/2')
  );
}

/**
 * Normalises a URL for comparison: drops tracking parameters and the file extension, and makes all separators alike.
 */
function plainOf(address: string): string {
  return address
    .replace(/[?&](?:utm_\w+|ref|source|from)=[^&]*|\.\w{3,5}(?=$|[?&])/g, '')
    .replace(/[/?&]+/g, '/')
    .replace(/\/$/, '');
}

function isCountedAsNext(link: PageElement): boolean {
  if (link.localName !== 'a' || !(link.matches('[rel~=next]') || NEXT_PAGE.test(textOf(link)))) return false;
  const around = textOf(link.closest('nav, div, p') ?? link);
  const [, page, pages] = (around.length < 200 && COUNTER.exec(around)) || [];
  return Number(page) < Number(pages);
}
