import { escapeHtml, resolveLink, type Status, sanitizeHtml, type Template, truncate, variablesOf } from 'busybird';

/** In a digest, each status gets only the start of its content. */
const EXCERPT_LENGTH = 300;
const SUBJECT_LENGTH = 200;

export interface Templates {
  subject: Template;
  template?: Template;
  html?: Template;
}

/** A mail's subject, and its body as text and as HTML. */
export function letterFor(
  statuses: Status[],
  timelines: string[],
  templates: Templates,
): Record<'subject' | 'text' | 'html', string> {
  const count = statuses.length;
  const items = statuses.map((status, index) => {
    const variables = variablesOf(status, { timeline: timelines[index], count });
    const { text, content } = variables;
    const link = resolveLink(variables.link);
    const from = [status.user?.screen_name, variables.author].filter(Boolean).join(' · ');
    const body = count > 1 ? truncate(content, EXCERPT_LENGTH) : content;

    const own = templates.template?.render(variables);
    const heading = link ? `<a href="${escapeHtml(link)}">${escapeHtml(text || link)}</a>` : escapeHtml(text);
    const markup = count > 1 ? `<p>${escapeHtml(body)}</p>` : sanitizeHtml(status.content_html);
    const usual =
      own === undefined
        ? `<h3>${heading}</h3><p><small>${escapeHtml(from)}</small></p>${markup}`
        : `<p>${escapeHtml(own).replaceAll('\n', '<br>')}</p>`;
    return {
      variables,
      text: own ?? [text, link, from, body && `\n${body}`].filter(Boolean).join('\n'),
      html: templates.html ? sanitizeHtml(templates.html.render(variables, escapeHtml)) : usual,
    };
  });
  const subject = templates.subject.render(items[0]?.variables ?? {}).replace(/[\s\p{Cc}]+/gu, ' ');
  return {
    subject: truncate(subject.trim(), SUBJECT_LENGTH),
    text: items.map(({ text }) => text).join('\n\n\n'),
    html: items.map(({ html }) => html).join('\n'),
  };
}
