import { defineFilter, isRecord, mapStatus, type Status, withBusybird } from 'busybird';

const SEARCH_FIELDS = {
  from_user: 'screen_name',
  from_user_id: 'id',
  from_user_id_str: 'id_str',
  profile_image_url: 'profile_image_url',
};
const ID_FIELDS = ['id', 'id_str', 'in_reply_to_status_id', 'in_reply_to_status_id_str'];
const CHARACTERS: Record<string, string> = { '&lt;': '<', '&gt;': '>', '&quot;': '"', '&amp;': '&' };
const ESCAPE = /&(?:lt|gt|quot|amp);/g;

export default defineFilter({
  name: 'twitter',
  description: 'Converts statuses from Twitter’s API, as the original BusyBird does.',
  details: `- \`search_status\` makes \`user\` out of the search API’s \`from_user\` fields.
- \`status_id\` turns ids into addresses under \`api_url\`, and keeps the old ones in \`busybird.original\`.
- \`unescape\` decodes \`&lt;\`, \`&gt;\`, \`&quot;\` and \`&amp;\` in the text, and moves its entities to match.`,
  example: 'type: twitter',
  options: {
    type: 'object',
    properties: {
      conversions: {
        type: 'array',
        items: { enum: ['search_status', 'status_id', 'unescape'] },
        default: ['search_status', 'status_id', 'unescape'],
        description: 'Which to apply, in order.',
      },
      api_url: {
        type: 'string',
        format: 'url',
        default: 'https://api.twitter.com/1.1/',
        description: 'For `status_id`.',
      },
    },
  },
  create({ conversions, api_url }) {
    const convert = {
      search_status: withUser,
      status_id: (status: Status) => withAddresses(status, api_url),
      unescape: unescaped,
    };
    return mapStatus((status) => conversions.reduce((result, name) => convert[name](result), status));
  },
});

function withUser(status: Status): Status {
  const present = Object.entries(SEARCH_FIELDS).filter(([field]) => field in status);
  if (status.user != null || present.length === 0) return status;
  const rest = Object.entries(status).filter(([field]) => !Object.hasOwn(SEARCH_FIELDS, field));
  return {
    ...Object.fromEntries(rest),
    user: Object.fromEntries(present.map(([field, name]) => [name, status[field]])),
  };
}

function withAddresses(status: Status, api: string): Status {
  const original = ID_FIELDS.filter((field) => status[field] != null).map((field) => [field, status[field]]);
  if (original.length === 0) return status;
  const addresses = original.map(([field, id]) => [field, `${api.replace(/\/+$/, '')}/statuses/show/${id}.json`]);
  return withBusybird({ ...status, ...Object.fromEntries(addresses) }, { original: Object.fromEntries(original) });
}

function unescaped(status: Status): Status {
  const { text, entities, retweeted_status } = status;
  const result = isRecord(retweeted_status)
    ? { ...status, retweeted_status: unescaped(retweeted_status) }
    : { ...status };
  if (typeof text !== 'string') return result;
  const decode = (escaped: string): string => escaped.replace(ESCAPE, (entity) => CHARACTERS[entity] ?? entity);
  const characters = [...text];
  const shift = (index: unknown): number => [...decode(characters.slice(0, Number(index)).join(''))].length;
  const move = (entity: unknown): object[] => {
    const indices: unknown[] = isRecord(entity) && Array.isArray(entity.indices) ? entity.indices.slice(0, 2) : [];
    const usable = indices.length === 2 && indices.every((index) => /^\d+$/.test(String(index)));
    return usable ? [{ ...(entity as object), indices: indices.map(shift) }] : [];
  };
  result.text = decode(text);
  if (isRecord(entities)) {
    result.entities = Object.fromEntries(
      Object.entries(entities).map(([type, list]) => [type, Array.isArray(list) ? list.flatMap(move) : list]),
    );
  }
  return result;
}
