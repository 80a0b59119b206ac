import { escapeHtml } from 'busybird';

/** HTML that is safe to insert without escaping. */
export class Markup {
  constructor(readonly text: string) {}

  toJSON(): string {
    return this.text;
  }
}

type MarkupPart = Markup | string | number | false | null | undefined | MarkupPart[];

/** Writes HTML. Each value is escaped unless it is `Markup`; `false`, null and undefined leave nothing. */
export function html(literals: TemplateStringsArray, ...parts: MarkupPart[]): Markup {
  return new Markup(String.raw({ raw: literals }, ...parts.map(textOf)));
}

function textOf(part: MarkupPart): string {
  if (Array.isArray(part)) return part.map(textOf).join('');
  if (part instanceof Markup) return part.text;
  return part === false ? '' : escapeHtml(String(part ?? ''));
}
