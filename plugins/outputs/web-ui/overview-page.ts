import type { Context } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { sendPage } from './layout.ts';
import { html } from './markup.ts';
import { viewList } from './side.ts';
import { shownTimelines } from './views.ts';

/** The front page, which lists the views. */
export function overviewPage(app: FastifyInstance, context: Context): void {
  const { main, router } = context;
  for (const path of ['/', '/index.html']) {
    app.get(path, async ({ basePath: base }, reply) => {
      const hint = html`<p class="hint">There is no timeline to show. Name one under <code>timelines</code> in the config.</p>`;
      const content = html`<h1>Timelines</h1>${shownTimelines(main).length === 0 && hint}
        ${await viewList(main, { base, feeds: (await router.call('feeds')).feeds })}`;
      return sendPage(reply, context, { title: 'Timelines', content, listsViews: true });
    });
  }
}
