/** Whether an entry that a feed lists now is one that it has listed before. When in doubt, it is not. */
import type { Facts } from '../../feed/facts.ts';
import { isShort, isTelling, shareKept, sharePairsKept } from '../../feed/sketch.ts';

/** `alike` is the same but for noise, or for words, mostly the same. A fact that either entry lacks is `unknown`. */
type Likeness = 'same' | 'alike' | 'other' | 'unknown';

/** How two entries compare, fact by fact. `content` is the markup, and `body` its visible words. */
export interface Evidence extends Record<'guid' | 'link' | 'path' | 'date' | 'files' | 'content', Likeness> {
  title: Likeness;
  body: Likeness;
  /** True if both have a body of some length, and nearly all of that is kept. */
  keepsLongBody: boolean;
  /** True if the bodies have most of their phrases in common, even if they are too short for that to make them alike. */
  sharesPhrases: boolean;
  /** True if neither has more than a line of body, so that a picture or a link may be what it is about. */
  isBrief: boolean;
}

const MOST = 0.5;
const NEARLY_ALL = 0.8;

/** `wasWithdrawn` is true if the earlier entry has been absent from the feed in between. */
export function isSameEntry(evidence: Evidence, wasWithdrawn: boolean): boolean {
  const { guid, link, path, date, files, title, body, keepsLongBody, sharesPhrases } = evidence;
  const isNamed = agrees(guid) || (guid === 'unknown' && agrees(link));

  // An entry with a new date is a new occurrence, unless it kept its name, was never withdrawn, and kept most of its
  // words.
  if (date === 'other') {
    const isCorrected = title !== 'same' || body === 'alike';
    if (!isNamed || wasWithdrawn || showsOther(evidence) || !keepsMost(evidence) || (link === 'other' && !isCorrected))
      return false;
    return title !== 'other' || (agrees(guid) && path !== 'other');
  }
  if (agrees(guid) && keepsMost(evidence)) return true;
  // An entry may be rewritten under the same guid or link, provided that a second fact agrees too.
  if (guid === 'same') return link !== 'other' || (date === 'same' && (body !== 'other' || sharesPhrases));
  if (link === 'other' || files === 'other') return false;
  if (guid === 'unknown' && link === 'same') return date === 'same' || title !== 'other' || body !== 'other';
  // Neither the guid nor the link settles it, so compare the words.
  if (!keepsMost(evidence) || (showsOther(evidence) && !agrees(link))) return false;
  if (guid !== 'other') return title !== 'other' || date === 'same' || isNamed;
  return title !== 'other' && (date === 'same' || (agrees(link) && keepsLongBody && !wasWithdrawn));
}

/** True if the entries have different files, or the same brief text with different markup, such as another picture. */
export function showsOther({ files, content, body, isBrief }: Evidence): boolean {
  return files === 'other' || (isBrief && content === 'other' && (body === 'same' || body === 'unknown'));
}

/** Whether the later entry keeps most of what the earlier one said. */
export function keepsMost({ title, body, keepsLongBody }: Evidence): boolean {
  return keepsLongBody || (title !== 'other' && body !== 'other');
}

/**
 * Scores a match, to choose among several earlier entries. The title and body count for more than the guid and link.
 */
export function weightOf({ guid, link, date, files, title, body, content }: Evidence): number {
  const points = (likeness: Likeness): number => ({ same: 3, alike: 2, unknown: 1, other: 0 })[likeness];
  return (
    4 * (points(title) + points(body)) +
    3 * (points(link) + points(date) + points(files)) +
    2 * points(guid) +
    points(content)
  );
}

/** Whether two entries are alike enough to suggest that two addresses serve one feed. */
export function resembles(a: Facts, b: Facts): boolean {
  const { guid, link, path, date, title, body } = evidenceOf(a, b);
  if (guid === 'same' && link === 'same') return true;
  if (title !== 'same' || date === 'other') return false;
  return date === 'same' || body === 'same' || path === 'same' || (link !== 'other' && body !== 'other');
}

export function evidenceOf(a: Facts, b: Facts): Evidence {
  const withNoise = (fact: 'guid' | 'link' | 'content'): Likeness => {
    const likeness = compare(a[fact], b[fact]);
    return likeness === 'other' && (a.denoised?.[fact] ?? a[fact]) === (b.denoised?.[fact] ?? b[fact])
      ? 'alike'
      : likeness;
  };
  const content = withNoise('content');
  const title = compare(a.title, b.title);
  // An entry that format 2 remembered has no sketches.
  const [bodyA = a.content, bodyB = b.content] = [a.bodySketch, b.bodySketch];
  const hasBodies = Boolean(bodyA && bodyB);
  const isBodySame = agrees(content) || compare(a.words, b.words) === 'same';
  const bodyKept = isBodySame ? 1 : shareKept(a.bodySketch ?? '', b.bodySketch ?? '');
  const areShort = [a, b].map(({ bodySketch = '' }) => isShort(bodySketch));
  return {
    guid: withNoise('guid'),
    link: withNoise('link'),
    path: compare(a.path, b.path),
    date: compare(a.date, b.date),
    files: compare(a.files, b.files),
    content,
    title: title === 'other' && shareKept(a.titleSketch ?? '', b.titleSketch ?? '') >= MOST ? 'alike' : title,
    body: !hasBodies ? 'unknown' : isBodySame ? 'same' : bodyKept >= MOST ? 'alike' : 'other',
    keepsLongBody: bodyKept >= NEARLY_ALL && isTelling(a.bodySketch ?? '') && isTelling(b.bodySketch ?? ''),
    sharesPhrases: bodyKept >= MOST || sharePairsKept(a.bodySketch ?? '', b.bodySketch ?? '') >= MOST,
    isBrief: !areShort.includes(false),
  };
}

export function agrees(likeness: Likeness): boolean {
  return likeness === 'same' || likeness === 'alike';
}

function compare(a: unknown, b: unknown): Likeness {
  return a === undefined || b === undefined ? 'unknown' : a === b ? 'same' : 'other';
}
