import type { Status } from '../status/status.ts';
import { resolveLink } from '../text/links.ts';
import { truncate } from '../text/truncate.ts';
import type { Template } from './template.ts';
import { variablesOf } from './variables.ts';

/** The schema of the option that `composeMessages` renders. */
export const MESSAGE_OPTION = {
  type: 'string',
  format: 'template',
  default: '{{ text }}\n{{ link }}',
  description: 'The message for one status.',
} as const;

export interface MessageFormat {
  template: Template;
  /** Makes a value safe in the receiver's markup. */
  escape?: (text: string) => string;
  /** The longest message that the receiver takes. */
  limit: number;
  /** How the receiver counts. Default: in UTF-16 code units. */
  measure?: (message: string) => number;
}

/**
 * Renders each status, and joins the results into as few messages as the limit allows. In one that is too long by
 * itself the longest values are cut, before they are escaped, so that its markup and its link stay whole.
 *
 * @example
 * await delivery.inParts(composeMessages(statuses, delivery.timelines, { template, limit: 2000 }), send);
 */
export function composeMessages(statuses: Status[], timelines: string[], format: MessageFormat): string[] {
  const { limit, measure = (message: string): number => message.length } = format;
  const messages: string[] = [];
  for (const [index, status] of statuses.entries()) {
    const text = renderWithin(status, timelines[index], { ...format, measure });
    const joined = `${messages.at(-1)}\n\n${text}`;
    if (messages.length > 0 && measure(joined) <= limit) messages[messages.length - 1] = joined;
    else messages.push(text);
  }
  return messages;
}

function renderWithin(
  status: Status,
  timeline: string | undefined,
  format: MessageFormat & Required<Pick<MessageFormat, 'measure'>>,
): string {
  const { template, escape: escapeValue = String, limit, measure } = format;
  const variables = Object.assign(variablesOf(status, { timeline }), {
    link: resolveLink(variablesOf(status).link) ?? '',
  });
  if (variables.text.trim() === '') Object.assign(variables, { text: variables.content });
  // Receivers refuse an empty message.
  const render = (longest: number): string =>
    template.render(variables, (value) => escapeValue(truncate(value.toWellFormed(), longest))).trim() || '(no text)';

  const whole = render(limit + 1);
  if (measure(whole) <= limit) return whole;
  let fits = 0;
  for (let overflows = limit + 1; overflows - fits > 1; ) {
    const middle = (fits + overflows) >>> 1;
    if (measure(render(middle)) <= limit) fits = middle;
    else overflows = middle;
  }
  return truncate(render(fits), limit, measure);
}
