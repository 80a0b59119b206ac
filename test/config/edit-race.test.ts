import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { addInput } from '../../src/config/edit.ts';
import { loadConfig } from '../../src/config/load.ts';
import { folderWith } from '../support/folder.ts';

const SAVED = 'timelines:\n  home:\n# saved by an editor\n';

// Setting the draft's mode is the last step before the rename, so the editor saves then.
vi.mock('node:fs', async (original) => ({
  ...(await original<object>()),
  chmodSync: (draft: string) => writeFileSync(draft.replace(/\.\d+\.new$/, ''), SAVED),
}));

test('a save that is made while the draft is being written is kept', async () => {
  const folder = folderWith({ 'c.yaml': 'timelines:\n  home:\n' });
  const file = join(folder, 'c.yaml');
  const adding = addInput(await loadConfig(file), 'Blog', { type: 'rss', url: 'https://a.test/', to: 'home' });
  await expect(adding).rejects.toThrow('the config changed in the meantime');
  expect([readFileSync(file, 'utf8'), readdirSync(folder)]).toEqual([SAVED, ['c.yaml']]);
});
