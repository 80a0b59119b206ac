import { join } from 'node:path';
import { build } from 'rolldown';
import { DIST, originalUrls } from './layout.js';
import { packages } from './packages.js';

/**
 * The modules that a worker thread loads to parse feeds. They are bundled separately, because loading the core bundle
 * would make the thread several times slower to start.
 */
const STANDALONE = ['src/system/thread/main.js', 'src/feed/document.js'];

/**
 * Bundles each STANDALONE module with its own copy of its imports. Returns the files that must replace the re-exporting
 * files written by the main build.
 */
export function standaloneFiles() {
  return Promise.all(
    STANDALONE.map(async (path) => {
      const file = join(DIST, path);
      const { output } = await build({
        input: file,
        platform: 'node',
        plugins: [originalUrls, packages],
        checks: { pluginTimings: false },
        write: false,
        output: { comments: false, codeSplitting: false },
      });
      return { file, code: output[0].code };
    }),
  );
}
