import { safed } from '../status/safed.ts';
import type { Status } from '../status/status.ts';
import { foldStories } from '../status/stories.ts';
import { resolveLink } from '../text/links.ts';
import { truncate } from '../text/truncate.ts';
import { compileTemplate, type Template, textOf } from './template.ts';
import { type FeedNamer, variablesOf } from './variables.ts';

/** The schema of the option that `composeMessages` renders. */
export const MESSAGE_OPTION = {
  type: 'string',
  format: 'template',
  default: '{{ text }}\n{{ link }}',
  description: 'The message for one status.',
} as const;

export interface MessageFormat {
  /** Without a template, a message is the status's text followed by `linkOrEnclosure`. */
  template: Template | undefined;
  /** Leaves the link out of a message that has no template, for a receiver that takes it in a field of its own. */
  omitLink?: boolean;
  /** Escapes a value for the receiver's markup. */
  escape?: (text: string) => string;
  /** The maximum length of a message. */
  limit: number;
  /** Measures a message's length as the receiver does. Default: UTF-16 code units. */
  measure?: (message: string) => number;
  /** Returns true if a message has more markup than the receiver accepts, regardless of its length. */
  isCrowded?: (message: string) => boolean;
  /** The `main` of the plugin's context, which supplies the feed titles. */
  main?: FeedNamer;
  /** The delivery's `omitted` count, which is mentioned at the end of the last message. */
  omitted?: number;
}

/**
 * Renders each status, and joins the results into as few messages as the limit allows. If a single status is too long,
 * its longest values are truncated before they are escaped, so that the markup and the link stay intact. A story that
 * several feeds report is rendered once.
 *
 * @example
 * await delivery.inParts(composeMessages(statuses, delivery.timelines, { template, limit: 2000 }), send);
 */
export function composeMessages(statuses: Status[], timelines: string[], format: MessageFormat): string[] {
  const { limit, omitLink, measure = (message: string): number => message.length, isCrowded = () => false } = format;
  const template = format.template ?? compileTemplate(omitLink ? '{{ text }}' : MESSAGE_OPTION.default);
  const messages: string[] = [];
  const append = (text: string): void => {
    const joined = `${messages.at(-1)}\n\n${text}`;
    if (messages.length > 0 && measure(joined) <= limit && !isCrowded(joined)) messages[messages.length - 1] = joined;
    else messages.push(text);
  };
  for (const { status, index } of foldStories(statuses)) {
    const variables = variablesOf(status, { timeline: timelines[index] }, format.main);
    Object.assign(variables, {
      text: variables.text.trim() === '' ? variables.content : variables.text,
      link: (format.template ? resolveLink(variables.link) : linkOrEnclosure(status)) ?? '',
    });
    append(renderWithin(template, variables, { escape: format.escape ?? String, limit, measure, isCrowded }));
  }
  if (format.omitted) append(remarkOnOmitted(format.omitted));
  return messages;
}

export function remarkOnOmitted(omitted: number): string {
  return `and ${omitted} more`;
}

/**
 * Returns a status's link, or else the URL of its first enclosure, which is all that many podcast episodes have.
 *
 * @example
 * linkOrEnclosure({ enclosures: [{ url: 'https://example.org/1.mp3' }] }); // 'https://example.org/1.mp3'
 */
export function linkOrEnclosure(status: Status): string | undefined {
  const files = safed(status)
    .array('enclosures')
    .map((file) => safed(file).val('url'));
  return [status.busybird?.status_permalink, ...files].map((link) => resolveLink(textOf(link))).find(Boolean);
}

function renderWithin(
  template: Template,
  variables: object,
  format: Required<Pick<MessageFormat, 'escape' | 'limit' | 'measure' | 'isCrowded'>>,
): string {
  const { escape: escapeValue, limit, measure, isCrowded } = format;
  // Receivers refuse an empty message.
  const render = (longest: number): string =>
    template.render(variables, (value) => escapeValue(truncate(value.toWellFormed(), longest))).trim() || '(no text)';
  // `isCrowded` is ignored if the template's own markup already exceeds it, because truncating values would not help.
  const isFit = (message: string): boolean =>
    measure(message) <= limit && (!isCrowded(message) || isCrowded(render(0)));

  const whole = render(limit + 1);
  if (isFit(whole)) return whole;
  let fits = 0;
  for (let overflows = limit + 1; overflows - fits > 1; ) {
    const middle = (fits + overflows) >>> 1;
    if (isFit(render(middle))) fits = middle;
    else overflows = middle;
  }
  return truncate(render(fits), limit, measure);
}
