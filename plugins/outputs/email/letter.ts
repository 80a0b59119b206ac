import type { Main } from 'busybird';
import {
  type Delivery,
  escapeHtml,
  foldStories,
  type Status,
  sanitizeHtml,
  type Template,
  truncate,
  variablesOf,
} from 'busybird';
import { digestBody, type EmailBody, singleBody } from './layout.ts';

const SUBJECT_LENGTH = 200;

export interface Templates {
  subject: Template;
  template?: Template;
  html?: Template;
}

/** A mail's subject, and its body as text and as HTML. The user's templates get the statuses in the delivery's order. */
export function letterFor(
  statuses: Status[],
  { timelines, isDigest, omitted }: Delivery,
  { subject, template, html }: Templates,
  main: Main,
): EmailBody & { subject: string } {
  const stories = foldStories(statuses);
  const items = stories.map(({ status, index }) =>
    variablesOf(status, { timeline: timelines[index], count: stories.length, omitted }, main),
  );
  const [first] = statuses;
  const texts = template && items.map((item) => template.render(item));
  const body = texts
    ? bodyOfTexts(texts)
    : first && !isDigest
      ? singleBody(first)
      : digestBody(statuses, main, omitted);
  const line = subject.render(items[0] ?? {}).replace(/[\s\p{Cc}]+/gu, ' ');
  const markup = html ? items.map((item) => sanitizeHtml(html.render(item, escapeHtml))).join('\n') : body.html;
  const rest = omitted && `and ${omitted} more`;
  return {
    subject: truncate(line.trim(), SUBJECT_LENGTH),
    text: rest ? `${body.text}\n\n${rest}` : body.text,
    html: rest ? `${markup}\n<p>${rest}</p>` : markup,
  };
}

function bodyOfTexts(texts: string[]): EmailBody {
  return {
    text: texts.join('\n\n\n'),
    html: texts.map((text) => `<p dir="auto">${escapeHtml(text).replaceAll('\n', '<br>')}</p>`).join('\n'),
  };
}
