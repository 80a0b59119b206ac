import { BadInputError, describe, messageOf } from '../status/errors.ts';
import { isRecord, stringifyJson } from '../status/json.ts';
import { safed } from '../status/safed.ts';
import { type Status, withBusybird } from '../status/status.ts';
import { baseOf } from '../system/secrets.ts';
import { TimeSlice } from '../system/time-slice.ts';
import { resolveLink } from '../text/links.ts';
import { FIELDS_OPTION, type Fields, setFields, withField } from './fields.ts';

/** The schemas of the two options that `mapItems` applies. */
export const ITEM_OPTIONS = {
  items: {
    type: 'string',
    description: 'The dotted path to the items, such as `data.children`: a list, a map of objects, or one object.',
  },
  fields: {
    ...FIELDS_OPTION,
    description: `${FIELDS_OPTION.description} A template sees the item’s own fields, the whole of it as \`item\`, and its key in a map as \`key\`. Without this, items are taken as statuses.`,
  },
} as const;

/** How `mapItems` finds the items in a JSON value, and makes a status of each. */
export interface ItemMapping {
  items?: string;
  fields?: Fields;
  /** The URL that relative links are resolved against. */
  base?: string;
  /** If true, a status gets its item's own `id`, or else the item's key in a map, when `fields` sets no id. */
  keepIds?: boolean;
  /** Extra variables for the templates, in addition to the item. */
  variables?: object;
  /** Makes the initial status of an item, to which `fields` are then applied. */
  defaults?: (item: unknown) => Status;
  /**
   * Called with the reason when a field's template fails. The field is then left out, and the reason is also stored in
   * `busybird.mapping_error`. Without this callback, mapping throws. Use it for an input that cannot ask for an item
   * again.
   */
  onFault?: (message: string) => void;
}

interface JsonItem {
  value: unknown;
  /** The item's key, if the items came from a map. */
  key?: string;
}

/**
 * Converts a JSON value to statuses. It uses the items at the path `items` if that is given, and otherwise accepts a
 * list, a Web API response or a single object.
 *
 * @example
 * mapItems(response.json(), { items: 'releases', fields, base: response.url });
 */
export function mapItems(json: unknown, mapping: ItemMapping): Status[] {
  return itemsIn(json, mapping).map((item, index) => statusOf(item, index, mapping));
}

/** Like `mapItems`, but yields to the event loop while it works through a long list. */
export async function mapItemsAsync(json: unknown, mapping: ItemMapping): Promise<Status[]> {
  return new TimeSlice().map(itemsIn(json, mapping), (item, index) => statusOf(item, index, mapping));
}

function itemsIn(json: unknown, { items, fields }: ItemMapping): JsonItem[] {
  const found = items ? valueAt(json, items) : listIn(json);
  return Array.isArray(found) ? found.map((value) => ({ value })) : itemsOfObject(found, fields);
}

function statusOf(item: JsonItem, index: number, mapping: ItemMapping): Status {
  const { fields, base, keepIds, onFault } = mapping;
  const identified = (status: Status): Status =>
    keepIds && item.key !== undefined && (status.id ?? '') === '' ? withField(status, 'id', item.key) : status;
  if (!fields) return identified(item.value as Status);
  const { status: mapped, fault } = mapItem(item, fields, mapping);
  const status = identified(mapped);
  const link = status.busybird?.status_permalink;
  const linked = withField(status, 'link', resolveLink(link, baseOf(base ?? '')) ?? link);
  if (!fault) return linked;
  if (!onFault) throw new BadInputError(`item ${index + 1}: ${fault}`);
  onFault(`item ${index + 1}: ${fault}`);
  return withBusybird({ text: stringifyJson(item.value), ...linked }, { mapping_error: fault });
}

/**
 * Decides whether an object is a map of items or a single item. The shape alone is not enough, since
 * `{ current: {…}, place: {…} }` may be one weather report, so it picks the reading for which the templates fill more
 * fields.
 */
function itemsOfObject(object: Record<string, unknown>, fields: Fields | undefined): JsonItem[] {
  const whole = { value: object };
  const entries = Object.entries(object).flatMap(([key, value]) => (value === null ? [] : { key, value }));
  const members = entries.filter(({ value }) => isRecord(value));
  const hasOnlyObjects = members.length === entries.length;
  if (!fields) return hasOnlyObjects ? members : [whole];

  const filledByWhole = countFilled(whole, fields);
  if (filledByWhole === 0 && hasOnlyObjects) return members;
  // Some maps also have members that are not items, such as a count or a list of their keys.
  const mayBeMap = hasOnlyObjects || (filledByWhole === 0 && !('id' in object));
  return mayBeMap && members.some((member) => countFilled(member, fields) > filledByWhole) ? members : [whole];
}

/** Counts the fields that render differently for this item than for an empty item. */
function countFilled(item: JsonItem, fields: Fields): number {
  return Object.entries(fields).filter(([name, field]) => {
    const render = (from: JsonItem): string => stringifyJson(mapItem(from, { [name]: field }));
    return render(item) !== render({ value: {} });
  }).length;
}

function mapItem(
  { value: item, key }: JsonItem,
  fields: Fields,
  mapping: ItemMapping = {},
): { status: Status; fault: string } {
  const own = isRecord(item) ? item : {};
  const variables = { key, ...own, ...mapping.variables, item };
  const faults: string[] = [];
  let status = mapping.defaults?.(item) ?? {};
  if (mapping.keepIds) status = withField(status, 'id', own.id);
  for (const [name, field] of Object.entries(fields)) {
    try {
      status = setFields(status, { [name]: field }, variables);
    } catch (error) {
      faults.push(`field "${name}": ${messageOf(error)}`);
    }
  }
  return { status, fault: faults.join('; ') };
}

function valueAt(json: unknown, path: string): unknown[] | Record<string, unknown> {
  const steps = path.split(/[.[\]]/).filter((step) => step !== '' && step !== '$');
  const found = safed(json).val(...steps);
  if (Array.isArray(found) || isRecord(found)) return found;
  // GraphQL answers a bad query with 200 and `errors`.
  const error = safed(json).val('error') || safed(json).val('errors', 0);
  if (error) throw failure(error);
  // Many APIs write an empty list as null.
  if (found === null) return [];
  const keys = isRecord(json) ? `; the top level has ${Object.keys(json).slice(0, 20).join(', ') || 'no keys'}` : '';
  throw new BadInputError(`"items" leads to ${found == null ? 'nothing' : describe(found)}, not to a list${keys}`);
}

function listIn(json: unknown): unknown[] {
  if (Array.isArray(json)) return json;
  if (!isRecord(json)) return [json];
  const isAnswer = 'statuses' in json || Object.keys(json).length === 1;
  if (isAnswer && json.error != null) throw failure(json.error);
  return Array.isArray(json.statuses) ? json.statuses : [json];
}

function failure(error: unknown): Error {
  return new BadInputError(`the source answered with an error: ${describe(safed(error).val('message') ?? error)}`);
}
