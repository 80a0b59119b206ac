/** A user's plugin, as the manual has it. */
export const SHOUT = `
import { defineFilter } from 'busybird';
import { map } from 'rxjs';

export default defineFilter({
  name: 'shout',
  description: 'Writes the text in capitals.',
  options: { type: 'object', properties: { suffix: { type: 'string', default: '!' } } },
  create: ({ suffix }, context) => map((status) => ({ ...status, text: \`\${status.text?.toUpperCase()}\${suffix}\` })),
});
`;

/** The source of a plugin named `own`, given its kind and its `create` function. */
export function plugin(
  kind: 'Filter' | 'Input' | 'Output' | 'Storage',
  create: string,
  options: object = { type: 'object' },
) {
  return `import * as busybird from 'busybird';
export default busybird.define${kind}({ name: 'own', description: 'For a test.', options: ${JSON.stringify(options)}, create: ${create} });`;
}
