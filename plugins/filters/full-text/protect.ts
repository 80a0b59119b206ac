import { isClutter, isProse, type PageDocument, type PageElement, textOf, unwrap } from './element.ts';

const HEADINGS = 'h2, h3, h4, h5, h6';
const WRAPPERS = 'div, header, section, span';
const BUTTONS = 'button, [role=button]';
const SENTENCE_END = /[.!?。！？؟]["'”’»)]?$/;
/** How many siblings away the running text may be, as a picture or a list may stand between. */
const REACH = 3;

/**
 * Readability judges each element by the words in its class and by its share of links, and so drops parts of the
 * article itself. This function removes the misleading classes and wrappers from the code blocks, pictures, headings
 * and sentences within the article's text.
 */
export function protectContent(document: PageDocument): void {
  for (const code of document.querySelectorAll('pre')) protect(code, '*');
  for (const button of document.querySelectorAll(BUTTONS)) if (holdsContent(button)) unwrap(button);
  for (const figure of document.querySelectorAll('figure')) if (figure.querySelector('img')) protectFigure(figure);
  for (const heading of document.querySelectorAll(HEADINGS)) {
    if (hasProseBeside(outermostOf(heading), 'nextElementSibling')) protect(heading, '[class*=header], [class*=title]');
  }
  for (const block of document.querySelectorAll('div > p, div > ul, div > blockquote')) {
    if (block.querySelector('a[href]') && isSentence(block) && isAmidProse(outermostOf(block))) protect(block);
  }
}

/**
 * Removes an element's wrappers and its class. If the selector `parts` is given, the element and its matching
 * descendants lose both class and id.
 */
function protect(element: PageElement, parts?: string): void {
  const outermost = outermostOf(element);
  while (outermost.parentElement && outermost !== element && element.parentElement) unwrap(element.parentElement);
  for (const named of [element, ...(parts ? element.querySelectorAll(parts) : [])]) {
    named.removeAttribute('class');
    // A sentence keeps its id, which footnote links need. `parts` is given only for headings, code and figures.
    if (parts) named.removeAttribute('id');
  }
}

function protectFigure(figure: PageElement): void {
  if (isClutter(figure) || !isAmidProse(outermostOf(figure))) return;
  for (const wrapper of figure.querySelectorAll('div')) {
    if (wrapper.querySelector('img') && !isClutter(wrapper)) unwrap(wrapper);
  }
  protect(figure, 'picture, img');
}

/** Whether a button enlarges a picture or folds a section, and is not just an icon to press. */
function holdsContent(button: PageElement): boolean {
  if (button.closest(HEADINGS))
    return textOf(button) !== '' && textOf(button) === textOf(button.parentElement ?? button);
  const image = button.querySelector('img');
  if (!image || isClutter(button) || /\.svg\b|icon|avatar/i.test(image.getAttribute('src') ?? '')) return false;
  return Number.parseInt(image.getAttribute('width') ?? '100', 10) >= 100;
}

/**
 * Returns the outermost wrapper that contains nothing but the element, or the element itself if there is no such
 * wrapper.
 */
function outermostOf(element: PageElement): PageElement {
  const { parentElement: parent } = element;
  if (!parent?.matches(WRAPPERS) || isClutter(parent)) return element;
  const isAlone = (sibling: PageElement | null): boolean => !sibling || textOf(sibling) === '';
  if (!isAlone(element.previousElementSibling) || !isAlone(element.nextElementSibling)) return element;
  return textOf(parent) === textOf(element) ? outermostOf(parent) : element;
}

/** Tells a sentence from a link to another story, which has no full stop or follows a label such as "Read more:". */
function isSentence(block: PageElement): boolean {
  const text = textOf(block);
  return SENTENCE_END.test(text) && text.length > 20 && !/^[^:]{0,20}:/.test(text);
}

function isAmidProse(element: PageElement): boolean {
  return hasProseBeside(element, 'previousElementSibling') || hasProseBeside(element, 'nextElementSibling');
}

function hasProseBeside(element: PageElement, side: 'previousElementSibling' | 'nextElementSibling'): boolean {
  let sibling = element[side];
  for (let step = 0; sibling && step < REACH; step += 1, sibling = sibling[side]) {
    const paragraph = sibling.localName === 'p' ? sibling : sibling.querySelector('p');
    if (paragraph && isProse(paragraph) && !isClutter(sibling)) return true;
  }
  return false;
}
