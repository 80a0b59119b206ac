/** The files that `busybird new` writes for one kind of plugin. */
interface Scaffold {
  plugin: string;
  test: string;
  /** The YAML that uses the plugin in a config. */
  usage: string;
}

export const SCAFFOLDS: Record<string, (name: string) => Scaffold> = {
  filter: (name) => ({
    plugin: `import { defineFilter, mapStatus } from 'busybird';

export default defineFilter({
  name: '${name}',
  description: 'Puts a prefix before the text.',
  options: {
    type: 'object',
    properties: { prefix: { type: 'string', default: '» ', description: 'What to put there.' } },
  },
  // Each batch is a new subscription, so RxJS's distinct and scan lose their state. Use mapWithMemory to keep state.
  create: ({ prefix }) => mapStatus((status) => ({ ...status, text: prefix + (status.text ?? '') })),
});
`,
    test: testOf(
      name,
      'runFilter',
      `test('it puts the prefix before the text', async () => {
  assert.deepEqual(await runFilter(plugin, { prefix: '! ' }, [{ text: 'hello' }]), [{ text: '! hello' }]);
});`,
    ),
    usage: `timelines:\n  home:\n    filters:\n      - type: ${name}`,
  }),

  input: (name) => ({
    plugin: `import { defineInput } from 'busybird';

export default defineInput({
  name: '${name}',
  description: 'Greets once a day.',
  options: {
    type: 'object',
    properties: { greeting: { type: 'string', default: 'Good morning', description: 'What to say.' } },
  },
  create: ({ greeting }) => ({
    // Return every current entry: the runtime finds the new ones by their ids. To fetch, use context.http.
    async poll(context) {
      const day = new Date(context.clock.now()).toISOString().slice(0, 10);
      return [{ id: \`${name}:\${day}\`, text: \`\${greeting}, it is \${day}\` }];
    },
  }),
});
`,
    test: testOf(
      name,
      'runInput, TestClock',
      `test('it greets with the date', async () => {
  const [status] = await runInput(plugin, { greeting: 'Hello' }, { clock: new TestClock(new Date('2024-05-01')) });
  assert.equal(status?.text, 'Hello, it is 2024-05-01');
});`,
    ),
    usage: `inputs:\n  ${name}:\n    type: ${name}\n    to: home`,
  }),

  output: (name) => ({
    plugin: `import { defineOutput } from 'busybird';

export default defineOutput({
  name: '${name}',
  description: 'Prints the text of each status.',
  options: {
    type: 'object',
    properties: { prefix: { type: 'string', default: 'new: ', description: 'What each line starts with.' } },
  },
  create: ({ prefix }) => ({
    // Resolve once the receiver has the statuses. If this throws, the runtime retries. To send, use context.http.
    async deliver(statuses) {
      for (const status of statuses) console.log(prefix + JSON.stringify(status.text));
    },
  }),
});
`,
    test: testOf(
      name,
      'runOutput',
      `test('it prints the text', async (t) => {
  const log = t.mock.method(console, 'log', () => {});
  await runOutput(plugin, { prefix: '> ' }, [{ text: 'hello' }]);
  assert.deepEqual(log.mock.calls[0]?.arguments, ['> "hello"']);
});`,
    ),
    usage: `outputs:\n  ${name}:\n    type: ${name}\n    from: home`,
  }),
};

function testOf(name: string, imports: string, body: string): string {
  return `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ${imports} } from 'busybird/testing';
import plugin from './${name}.ts';

${body}
`;
}
