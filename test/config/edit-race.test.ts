import fs, { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { addInput } from '../../src/config/edit.ts';
import { loadConfig } from '../../src/config/load.ts';
import { folderWith } from '../support/folder.ts';

const SAVED = 'timelines:\n  home:\n# saved by an editor\n';

/** Setting the draft's mode is the last step before the rename, so the editor saves then. */
function saveJustBeforeTheRename(file: string) {
  const chmod = vi.spyOn(fs, 'chmodSync').mockImplementation(() => writeFileSync(file, SAVED));
  syncBuiltinESMExports();
  onTestFinished(() => {
    chmod.mockRestore();
    syncBuiltinESMExports();
  });
}

test('a save that is made while the draft is being written is kept', async () => {
  const folder = folderWith({ 'c.yaml': 'timelines:\n  home:\n' });
  const file = join(folder, 'c.yaml');
  const config = await loadConfig(file);
  saveJustBeforeTheRename(file);
  const adding = addInput(config, 'Blog', { type: 'rss', url: 'https://a.test/', to: 'home' });
  await expect(adding).rejects.toThrow('the config changed in the meantime');
  expect([readFileSync(file, 'utf8'), readdirSync(folder)]).toEqual([SAVED, ['c.yaml']]);
});
