import { resolveLink } from 'busybird';

const THE_MAIL = '(?: (?:this|it|the|our|e-?mail|message|newsletter|post|issue|edition|story))*';
const ON_THE_WEB = '(?:(?:in|on|as|with) (?:a |your |the |my )?(?:web ?)?(?:browser|web|page|site)|online)';

/** Phrases with which newsletters label the link to their copy on the web. */
const VIEW_IN_BROWSER = new RegExp(
  [
    String.raw`\b(?:view|read|open|see|display|show)(?:ing)?${THE_MAIL} ${ON_THE_WEB}\b`,
    String.raw`\b(?:web|online|browser)[ -]?(?:version|view|ansicht|versie)\b`,
    String.raw`\btrouble (?:viewing|reading|seeing) this\b|\bnot (?:displaying|showing) (?:correctly|properly)\b`,
    String.raw`\bim browser (?:an|öff|les)|\bonline (?:ansehen|lesen|bekijken)\b`,
    String.raw`\bdans (?:le|un|votre) navigateur\b|\b(?:version|voir|lire) en ligne\b`,
    String.raw`\b(?:en (?:el|tu|su)|no(?: seu)?) navegador\b|\bversi[oó]ne? (?:web|en línea|online)|\bnel browser\b`,
    String.raw`\b(?:web|online|browser) (?:copy|edition)\b|\bwebb?versi|\b(?:i|w) (?:din |en )?(?:webbläsare|nettleser|browser|przeglądarce)`,
    String.raw`\b(?:bekijk|lees|open)\b.{0,30}\b(?:online|browser)\b|\b(?:ver|leer|ler|leggi|visualizza)\b.{0,25}\b(?:online|en línea|en la web)`,
    // Most of the remaining patterns match a warning that the mail may look wrong, which is followed by a link.
    String.raw`\b(?:trouble|problems?|difficult(?:y|ies)|issues) (?:viewing|reading|seeing|displaying)\b`,
    String.raw`\b(?:can(?:no|['’])t|unable to) (?:see|view|read) (?:(?:this|the|our) (?:e-?mail|message|newsletter)|(?:the |any )?images)`,
    String.raw`(?:\bnot|n['’]t) (?:be )?(?:display|show|render|look|load)\w* (?:quite )?(?:correctly|properly|right|well)\b`,
    String.raw`\bnicht (?:richtig|korrekt|vollständig|einwandfrei|optimal) (?:an|dar|les)|\bdarstellungs(?:problem|fehler)|\bprobleme (?:mit|bei) der (?:darstellung|anzeige)`,
    String.raw`\bne s['’]affiche pas|\b(?:ne \w+ pas|pas à|difficultés? (?:à|pour)) (?:lire|voir|visualiser) |\bne (?:visualisez|voyez) pas`,
    String.raw`\bno (?:puedes? ver|ves?|se ve|visualizas?) (?:bien|correctamente|este)|\bproblemas para (?:ver|visualizar)`,
    String.raw`\bnão (?:consegu\w+|est\w+ conseguindo) (?:ver|visualizar)|\bnon (?:visualizzi|vedi|leggi|riesci a (?:vedere|leggere|visualizzare)) `,
    String.raw`\bniet (?:goed|correct|juist) (?:leesbaar|weergegeven|lezen|zien)`,
    '正しく表示され|无法正常(?:显示|浏览)|(?:не|некорректно) отображается|отображается некорректно|веб-верси',
    'ブラウザー?で|(?:web|ウェブ)版|浏览器中?(?:查看|打开)|网页版|в браузере',
  ].join('|'),
  'i',
);

/** An unsubscribe link is never chosen, whatever text is near it. */
const UNSUBSCRIBE = /unsubscribe|opt.?out|abmelden|désabonne|désinscri/i;

/** Link texts such as "click here", whose meaning depends on the surrounding sentence. */
const HERE =
  /\b(?:here|link|click|hier|klik\w*|ici|lien|aqu[ií]|enlace|qui|här|her|tutaj)(?![a-z])|^https?:|こちら|这里|здесь|сюда|ссылк/i;
/** Link texts that show that the link has some other purpose. */
const OTHER_PURPOSE = /sign.?up|subscribe|forward|share|shop|preferences|privacy|contact|address book|log.?in|account/i;
/** Ends the text that belongs to a link: the edge of a block, or a separator between the items of a menu. */
const BOUNDARY = /[\n|•·]/;
const LONGEST_HINT = 200;

/** A link or a run of text in a mail. */
export interface MailFragment {
  words: string;
  href?: string;
}

/**
 * A link, and the text on each side of it, up to the next link or boundary. `lead` is like `before`, but continues back
 * past other links.
 */
type LinkInText = Record<'href' | 'lead' | 'before' | 'words' | 'after', string>;

/** Finds the "view in browser" link by its own text, or else by the sentence around it. */
export function linkAmong(pieces: MailFragment[]): string | undefined {
  const links = linksOf(pieces).filter(({ words, href }) => !UNSUBSCRIBE.test(`${words} ${href}`));
  const says = (text: string): boolean => text.length <= LONGEST_HINT && VIEW_IN_BROWSER.test(text);
  const plain = links.filter(
    ({ before, words, after }) =>
      !OTHER_PURPOSE.test(words) && !UNSUBSCRIBE.test(lastSentenceOf(before) + firstSentenceOf(after)),
  );
  const vague = plain.filter(({ words }) => HERE.test(words));
  const found =
    links.find(({ words }) => says(words)) ??
    vague.find(({ before, words, after }) => says(lastSentenceOf(before) + words + firstSentenceOf(after))) ??
    vague.find(({ before }) => says(before)) ??
    plain.find(({ before, words }) => says(before + words)) ??
    plain.find(({ words, after }) => says(words + after) && !says(after)) ??
    vague.find(({ lead }) => says(lead));
  return found?.href;
}

function linksOf(pieces: MailFragment[]): LinkInText[] {
  const links: LinkInText[] = [];
  let between = '';
  for (const { href, words } of [...pieces, { href: '', words: '' }]) {
    if (href === undefined) {
      between += words;
      continue;
    }
    const parts = between.replace(/ +/g, ' ').split(BOUNDARY);
    const previous = links.at(-1);
    if (previous) previous.after = parts[0] ?? '';
    const before = parts.at(-1) ?? '';
    const lead = parts.length === 1 ? (previous?.lead ?? '') + before : before;
    if (href) links.push({ href, lead, before, words, after: '' });
    between = '';
  }
  return links;
}

function firstSentenceOf(text: string): string {
  return text.split(/[.!?。]/, 1)[0] ?? '';
}

function lastSentenceOf(text: string): string {
  return text.split(/[.!?。]/).at(-1) ?? '';
}

/** Finds the "view in browser" link in plain text, where the URL follows the phrase on the same line or the next. */
export function linkInText(text: string): string | undefined {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  for (const [index, line] of lines.entries()) {
    const at = line.length < 2000 ? line.search(VIEW_IN_BROWSER) : -1;
    const [address = ''] =
      at < 0 ? [] : (/https?:\/\/[^\s<>"]*[^\s<>".,;:!?)\]]/.exec(`${line.slice(at)} ${lines[index + 1] ?? ''}`) ?? []);
    if (address && !UNSUBSCRIBE.test(address)) return resolveLink(address);
  }
  return undefined;
}

/** Finds the mail's web address in its headers: RFC 5064 defines Archived-At, and Substack uses List-Post. */
export function archiveLink(header: (name: string) => string): string | undefined {
  return ['archived-at', 'list-post']
    .map((name) => resolveLink(/<(https?:[^>]+)>/.exec(header(name))?.[1]))
    .find(Boolean);
}
