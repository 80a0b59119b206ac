import { BadInputError, describe } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import { safed } from '../status/safed.ts';
import type { Status } from '../status/status.ts';
import { resolveLink } from '../text/links.ts';
import { FIELDS_OPTION, type Fields, setFields, withField } from './fields.ts';

/** The schemas of the two options that `mapItems` applies. */
export const ITEM_OPTIONS = {
  items: { type: 'string', description: 'The dotted path to the list of items, such as `data.children`.' },
  fields: {
    ...FIELDS_OPTION,
    description: `${FIELDS_OPTION.description} A template sees the item’s own fields, and the whole of it as \`item\`. Without this, items are taken as statuses.`,
  },
} as const;

export interface ItemMapping {
  items?: string;
  fields?: Fields;
  /** What relative links are resolved against. */
  base?: string;
  /** Whether an item's own `id` stands in when `fields` has none. */
  keepIds?: boolean;
}

/**
 * Makes statuses of a JSON value: of the list at `items`, or else of a list, of a Web API answer, or of one object.
 *
 * @example
 * mapItems(response.json(), { items: 'releases', fields, base: response.url });
 */
export function mapItems(json: unknown, { items, fields, base, keepIds }: ItemMapping): Status[] {
  const list = items ? listAt(json, items) : listIn(json);
  if (!fields) return list as Status[];
  return list.map((item) => {
    const own = isRecord(item) ? item : {};
    const status = setFields(keepIds ? withField({}, 'id', own.id) : {}, fields, { ...own, item });
    const link = status.busybird?.status_permalink;
    return withField(status, 'link', resolveLink(link, base) ?? link);
  });
}

function listAt(json: unknown, path: string): unknown[] {
  const steps = path.split(/[.[\]]/).filter((step) => step !== '' && step !== '$');
  const found = safed(json).val(...steps);
  if (Array.isArray(found)) return found;
  if (isRecord(found)) return [found];
  const keys = isRecord(json) ? `; the top level has ${Object.keys(json).slice(0, 20).join(', ') || 'no keys'}` : '';
  throw new BadInputError(`"items" leads to ${found == null ? 'nothing' : describe(found)}, not to a list${keys}`);
}

function listIn(json: unknown): unknown[] {
  if (Array.isArray(json)) return json;
  if (!isRecord(json)) return [json];
  if (Array.isArray(json.statuses)) return json.statuses;
  const isOnlyAnError = json.error && Object.keys(json).length === 1;
  if (isOnlyAnError) throw new BadInputError(`the source answered with an error: ${describe(json.error)}`);
  return [json];
}
