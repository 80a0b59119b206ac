import { join } from 'node:path';
import { build } from 'rolldown';
import { DIST, places } from './layout.js';
import { packages } from './packages.js';

/** The modules that a thread loads to read feeds. Through the core, the thread would take several times as long to start. */
const STANDALONE = ['src/system/thread/main.js', 'src/feed/document.js'];

/** Joins each of those modules with its own copy of what it imports. Gives the files to write over the re-exporting ones. */
export function standaloneFiles() {
  return Promise.all(
    STANDALONE.map(async (path) => {
      const file = join(DIST, path);
      const { output } = await build({
        input: file,
        platform: 'node',
        plugins: [places, packages],
        checks: { pluginTimings: false },
        write: false,
        output: { comments: false, codeSplitting: false },
      });
      return { file, code: output[0].code };
    }),
  );
}
