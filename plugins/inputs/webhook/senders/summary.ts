import { escapeHtml, type Status, withField } from 'busybird';

/** The parts of a status that are extracted from an event. Empty fields are left out of the status. */
export interface EventSummary {
  title: string;
  link?: string;
  author?: string;
  /** Plain text. */
  details?: string;
  tags?: string[];
  id?: string;
  time?: string;
}

export function statusOfSummary({ title, link = '', author, details = '', tags = [], id, time }: EventSummary): Status {
  const fields = {
    id,
    text: title,
    link: /^https?:\/\//i.test(link) ? link : undefined,
    author,
    content: details.trim() && `<p>${escapeHtml(details.trim()).replace(/\r?\n/g, '<br>')}</p>`,
    tags: tags.some(Boolean) ? tags : undefined,
    created_at: time,
  };
  return Object.entries(fields).reduce<Status>((status, [name, value]) => withField(status, name, value), {});
}
