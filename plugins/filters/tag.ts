import { defineFilter, mapStatus, variablesOf } from 'busybird';

const TAGS = { type: 'array', items: { type: 'string', format: 'template' } } as const;

export default defineFilter({
  name: 'tag',
  description: 'Adds and removes tags.',
  example: `type: tag
add: [news, '{{ source }}']`,
  options: {
    type: 'object',
    properties: {
      add: { ...TAGS, description: 'Tags to add. Each may be a template.' },
      remove: { ...TAGS, description: 'Tags to remove, before any is added.' },
    },
    anyOf: [{ required: ['add'] }, { required: ['remove'] }],
  },
  create: ({ add = [], remove = [] }, { main }) =>
    mapStatus((status) => {
      const variables = variablesOf(status, undefined, main);
      const [added = [], removed = []] = [add, remove].map((list) => list.map((tag) => tag.render(variables).trim()));
      const tags = new Set([...variables.tags.filter((tag) => !removed.includes(tag)), ...added.filter(Boolean)]);
      return tags.size === 0 && status.tags === undefined ? status : { ...status, tags: [...tags] };
    }),
});
