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
import { type Body, digestBody, singleBody } from './layout.ts';

const SUBJECT_LENGTH = 200;

export interface Templates {
  subject: Template;
  template?: Template;
  html?: Template;
}

/** A mail's subject, and its body as text and as HTML. The user's templates get the statuses in order of arrival. */
export function letterFor(
  statuses: Status[],
  { timelines, isDigest }: Delivery,
  { subject, template, html }: Templates,
  main: Main,
): Body & { subject: string } {
  const stories = foldStories(statuses);
  const items = stories.map(({ status, index }) =>
    variablesOf(status, { timeline: timelines[index], count: stories.length }, main),
  );
  const [first] = statuses;
  const texts = template && items.map((item) => template.render(item));
  const body = texts ? bodyOfTexts(texts) : first && !isDigest ? singleBody(first) : digestBody(statuses, main);
  const line = subject.render(items[0] ?? {}).replace(/[\s\p{Cc}]+/gu, ' ');
  return {
    subject: truncate(line.trim(), SUBJECT_LENGTH),
    text: body.text,
    html: html ? items.map((item) => sanitizeHtml(html.render(item, escapeHtml))).join('\n') : body.html,
  };
}

function bodyOfTexts(texts: string[]): Body {
  return {
    text: texts.join('\n\n\n'),
    html: texts.map((text) => `<p dir="auto">${escapeHtml(text).replaceAll('\n', '<br>')}</p>`).join('\n'),
  };
}
