import { safed } from '../status/safed.ts';
import type { Status } from '../status/status.ts';

type Entity = Record<string, unknown>;

/** The default builder functions of the original BusyBird, keyed by the config parameter that overrides each one. */
export const DEFAULT_BUILDERS: Record<string, unknown> = {
  status_permalink_builder: permalinkOf,
  attached_image_urls_builder: imagesOf,
  urls_entity_url_builder: (_: string, { url }: Entity) => url,
  urls_entity_text_builder: (_: string, { display_url }: Entity) => display_url,
  media_entity_url_builder: (_: string, { url }: Entity) => url,
  media_entity_text_builder: (_: string, { display_url }: Entity) => display_url,
  user_mentions_entity_url_builder: (_: string, { screen_name }: Entity) =>
    `https://twitter.com/${encoded(screen_name)}`,
  hashtags_entity_url_builder: (_: string, { text }: Entity) =>
    `https://twitter.com/search?q=%23${encoded(text)}&src=hash`,
};

/** Converts a value of unknown type to text. Null, undefined, arrays and plain objects give an empty string. */
export function scalarText(value: unknown): string {
  const isData = typeof value === 'object' && (value === null || Array.isArray(value) || isPlain(value));
  return value === undefined || isData ? '' : String(value);
}

/** Tells plain objects from class instances such as `LongInteger`, which do have a text form. */
function isPlain(value: object): boolean {
  return [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function permalinkOf(status: Status): unknown {
  const { val } = safed(status);
  const own = val('busybird', 'status_permalink');
  if (own != null) return own;
  const id = scalarText(val('busybird', 'original', 'id') ?? status.id);
  const name = encoded(val('user', 'screen_name'));
  return name && /^\d+$/.test(id) ? `https://twitter.com/${name}/status/${id}` : undefined;
}

export function imagesOf(status: Status): unknown[] {
  const urls = ['entities', 'extended_entities']
    .flatMap((field) => safed(status).array(field, 'media'))
    .map(safed)
    .filter(({ val }) => scalarText(val('type') ?? 'photo').toLowerCase() === 'photo')
    .map(({ val }) => val('media_url'));
  return [...new Set(urls)];
}

function encoded(value: unknown): string {
  return encodeURIComponent(scalarText(value).toWellFormed());
}
