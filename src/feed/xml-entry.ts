import { unlessBlank } from '../status/date.ts';
import { resolveLink } from '../text/links.ts';
import { collapseSpace } from '../text/space.ts';
import { chooseContent } from './content.ts';
import { parseLooseDate } from './date.ts';
import { type Content, type Enclosure, enclosureOf, type FeedEntry, type Picture } from './entry.ts';
import type { XmlFields } from './fields.ts';
import { isImage, isInvisible } from './images.ts';
import { htmlOf, lineOf, preservePlainText, textToHtml } from './prose.ts';
import type { XmlElement } from './xml.ts';
import { type Links, relationOf } from './xml-links.ts';
import { textOf } from './xml-text.ts';

/** The values that all entries of one RSS or Atom feed share. */
export interface FeedContext {
  isAtom: boolean;
  links: Links;
  authors: string[];
}

// Each list is in order of preference. RSS and Atom share them, as feeds borrow each other's elements.
const TITLES = ['title', 'atom:title', 'dc:title', 'itunes:title', 'media:title'];
const CONTENTS = ['content:encoded', 'content', 'atom:content', 'xhtml:body', 'description', 'summary', 'atom:summary'];
const ABSTRACTS = ['dc:description', 'dcterms:abstract', 'itunes:summary', 'itunes:subtitle'];
const PROSE = [...CONTENTS, ...ABSTRACTS];
const PUBLISHED = ['pubdate', 'published', 'atom:published', 'issued', 'dcterms:issued', 'dc:date', 'dcterms:date'];
const OTHER_DATES = ['created', 'dcterms:created', 'updated', 'atom:updated', 'modified', 'dcterms:modified', 'date'];
const DATES = [...PUBLISHED, ...OTHER_DATES];
const ORIGINAL_LINKS = ['feedburner:origlink', 'pheedo:origlink'];
const AUTHORS = ['dc:creator', 'dcterms:creator', 'author', 'atom:author', 'itunes:author', 'dc:author'];

/** Reads an RSS item or an Atom entry. */
export function readEntry(fields: XmlFields, feed: FeedContext): FeedEntry {
  const media = mediaOf(fields);
  const link = feed.links.pageOf(fields) ?? permalinkOf(fields, feed);
  return {
    guid: fields.text('guid', 'id', 'atom:id') ?? aboutOf(fields.element),
    title: titleOf(fields, feed.isAtom),
    link,
    originalLink: fields.first(ORIGINAL_LINKS, (original) => resolveLink(textOf(original))),
    commentsUrl: feed.links.commentsOf(fields),
    date: fields.first(DATES, (date) => unlessBlank(parseLooseDate(textOf(date)))),
    authors:
      authorsOf(fields) ?? fields.first(['source'], (source) => authorsOf(fields.inside(source))) ?? feed.authors,
    tags: tagsOf(fields, media),
    content: chooseContent(contentsOf(fields, media, feed, link)),
    enclosures: enclosuresOf(fields, media, feed.links),
    images: imagesOf(media, feed.links),
    pictures: picturesOf(fields, media, feed.links),
  };
}

/** The title of a channel or an entry. */
export function titleOf(fields: XmlFields, isAtom: boolean): string | undefined {
  return fields.first(TITLES, (title) => lineOf(title, isAtom));
}

/** The authors that a channel or an entry names, if any. */
export function authorsOf(fields: XmlFields): string[] | undefined {
  for (const name of AUTHORS) {
    const people = fields.all(name);
    if (people.length === 0) continue;
    const authors = people.map((person) => personOf(fields.inside(person)) ?? '').filter(Boolean);
    if (authors.length > 0) return authors;
  }
  return undefined;
}

function personOf(person: XmlFields): string | undefined {
  const name = person.first(['name', 'atom:name', 'email', 'atom:email'], (part) => lineOf(part, false));
  if (name || person.all('name', 'atom:name').length > 0) return name;
  // RSS asks for "address (Name)", and mail programs write "Name <address>".
  const line = lineOf(person.element, false);
  return (/^[^\s@]+@[^\s(]+ ?\((.+)\)$/.exec(line) ?? /^([^<]+) <[^\s@]+@\S+>$/.exec(line))?.[1] ?? line;
}

function aboutOf({ attributes }: XmlElement): string | undefined {
  for (const [name, value] of attributes) if (name === 'about' || name.endsWith(':about')) return value.trim();
  return undefined;
}

/** Uses the entry's id in place of a missing link, if the id is a URL and is not marked `isPermaLink="false"`. */
function permalinkOf(fields: XmlFields, { links }: FeedContext): string | undefined {
  const permalink = fields.first(['guid', 'id'], (guid) => {
    const claim = guid.attributes.get('ispermalink')?.trim().toLowerCase();
    return claim !== 'false' && /^(?:https?:\/)?\//i.test(textOf(guid)) ? links.of(guid) : undefined;
  });
  return permalink ?? resolveLink(aboutOf(fields.element));
}

/**
 * Lists the elements that may hold Media RSS fields: the entry, its `media:group`s, and the `media:content`s of both.
 */
function mediaOf(entry: XmlFields): XmlFields[] {
  if (entry.all('media:group', 'media:content').length === 0) return [entry];
  const holders = [entry, ...entry.all('media:group').map((group) => entry.inside(group))];
  return holders.flatMap((holder) => [holder, ...holder.all('media:content').map((file) => entry.inside(file))]);
}

function tagsOf(fields: XmlFields, media: XmlFields[]): string[] {
  const categories = fields.all('category', 'atom:category', 'dc:subject', 'dcterms:subject').map((category) => {
    const term = category.attributes.get('term') || category.attributes.get('label');
    // Blogger marks the type of each entry with a category.
    if (category.attributes.get('scheme')?.endsWith('#kind')) return '';
    return term ?? lineOf(category, false);
  });
  for (const holder of media) {
    for (const keyword of holder.text('media:keywords', 'itunes:keywords')?.split(',') ?? []) categories.push(keyword);
  }
  return categories.map(collapseSpace);
}

/**
 * Yields an entry's contents, best first. It is lazy, so a content is parsed only if all earlier contents are blank.
 */
function* contentsOf(
  fields: XmlFields,
  media: XmlFields[],
  feed: FeedContext,
  link: string | undefined,
): Generator<Content> {
  const { links } = feed;
  const baseOf = (element: XmlElement): string | undefined =>
    links.xmlBaseOf(element) ?? link ?? links.siteUrl ?? links.documentUrl;

  for (const name of PROSE) {
    for (const element of fields.all(name)) {
      const isAtom = feed.isAtom && CONTENTS.includes(name) && element.name !== 'content:encoded';
      const listed = { html: htmlOf(element, isAtom), base: baseOf(element) };
      const html = preservePlainText(element, isAtom, listed.html);
      if (html) yield html === listed.html ? listed : { html, base: listed.base, listed };
    }
  }
  for (const caption of allIn(media, 'media:description')) {
    const html = caption.attributes.has('type') ? htmlOf(caption, true) : textToHtml(textOf(caption));
    if (html) yield { html, base: baseOf(caption) };
  }
}

function enclosuresOf(fields: XmlFields, media: XmlFields[], links: Links): Enclosure[] {
  const read = (file: XmlElement, url: string, size: string, playTime?: string): Enclosure | [] =>
    enclosureOf(links.of(file, url), file.attributes.get('type'), file.attributes.get(size), playTime) ?? [];
  const attached = fields.all('link', 'atom:link').filter((link) => relationOf(link) === 'enclosure');
  const played = filesOf(media).filter((file) => file.attributes.has('url') && !isImageFile(file));
  const enclosed = fields.all('enclosure');
  if (enclosed.length + attached.length + played.length === 0) return [];
  const episodeTime = (file: XmlElement): string | undefined =>
    isImageFile(file) ? undefined : fields.text('itunes:duration');
  return [
    ...enclosed.flatMap((file) => read(file, 'url', 'length', episodeTime(file))),
    ...attached.flatMap((file) => read(file, 'href', 'length', episodeTime(file))),
    ...played.flatMap((file) => read(file, 'url', 'filesize', file.attributes.get('duration') ?? episodeTime(file))),
  ];
}

function imagesOf(media: XmlFields[], links: Links): string[] {
  const images = allIn(media, 'media:thumbnail', 'itunes:image').concat(filesOf(media).filter(isImageFile));
  if (images.length === 0) return [];
  return images
    .filter(({ attributes }) => !isInvisible(attributes))
    .flatMap((image) => links.of(image, image.attributes.has('url') ? 'url' : 'href') ?? []);
}

function picturesOf(fields: XmlFields, media: XmlFields[], links: Links): Picture[] {
  const files = filesOf(media);
  if (files.length < 2) return [];
  return files.flatMap((file) => {
    const { attributes, parent } = file;
    const url = isImageFile(file) && !isInvisible(attributes) && links.of(file, 'url');
    if (!url) return [];
    const caption =
      fields.inside(file).first(['media:description', 'media:title'], (text) => lineOf(text, false)) ?? '';
    const [width, height] = ['width', 'height'].map((side) => Number(attributes.get(side)) || undefined);
    return { url, caption, width, height, group: parent === fields.element ? undefined : parent };
  });
}

function filesOf(media: XmlFields[]): readonly XmlElement[] {
  return allIn(media, 'media:content');
}

/**
 * Collects the named children of all `media` elements. Most entries have only one, and then the slow `flatMap` is
 * skipped.
 */
function allIn(media: XmlFields[], ...names: string[]): readonly XmlElement[] {
  return media.length === 1 && media[0] ? media[0].all(...names) : media.flatMap((holder) => holder.all(...names));
}

function isImageFile({ attributes }: XmlElement): boolean {
  return isImage(attributes.get('url') ?? '', attributes.get('medium') ?? attributes.get('type'));
}
