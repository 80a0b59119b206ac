import { expect, test } from 'vitest';
import { busybird } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';

const COUNTING = `import { defineFilter, defineInput, mapStatus } from 'busybird';
async function count(state) {
  const [lasting, plain] = [((await state.get('lasting')) ?? 0) + 1, ((await state.get('plain')) ?? 0) + 1];
  await state.set('lasting', 'overwritten');
  await state.set('lasting', lasting, { immediately: true });
  await state.set('plain', plain);
  const listed = [];
  for await (const [key] of state.entries('last')) listed.push(key);
  return listed + ' ' + lasting + ', plain ' + plain;
}
export default [
  defineInput({ name: 'failing', description: 'Fails.', create: () => ({
    url: 'http://127.0.0.1:1/',
    poll: async ({ state }) => { throw new Error(await count(state)); },
  }) }),
  defineFilter({ name: 'counting', description: 'Counts.', create: (_, { state }) =>
    mapStatus(async (status) => ({ ...status, text: await count(state) })) }),
];`;

const folderFor = (config) =>
  folderWith({ 'counting.js': COUNTING, 'busybird.yaml': `plugins: [./counting.js]\n${config}` });

test('a value set immediately outlasts a poll that fails, and a preview from before there was a store', async () => {
  const folder = folderFor('timelines: { home: {} }\ninputs: { one: { type: failing, to: home } }');
  for (const [index, command] of ['preview', 'preview', 'poll', 'poll', 'preview', 'poll'].entries()) {
    const { stdout, stderr } = await busybird(folder, [command]);
    expect(stdout + stderr).toContain(`lasting ${index + 1}, plain 1`);
  }
});

test('refilter reads and writes what a filter sets immediately, and no other memory', async () => {
  const folder = folderFor('timelines: { home: { filters: [{ type: counting }] } }');
  await busybird(folder, ['post', 'home', 'hello']);
  expect((await busybird(folder, ['refilter', 'home'])).stdout).toContain('lasting 2, plain 1');
  expect((await busybird(folder, ['refilter', 'home'])).stdout).toContain('lasting 3, plain 1');
  await busybird(folder, ['post', 'home', 'again']);
  expect((await busybird(folder, ['ls', 'home'])).stdout).toContain('lasting 4, plain 2');
});
