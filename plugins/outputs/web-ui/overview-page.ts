import type { Context } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { sendPage, timelineList } from './layout.ts';
import { html } from './markup.ts';

/** The front page, which lists the timelines. */
export function overviewPage(app: FastifyInstance, { main }: Context): void {
  for (const path of ['/', '/index.html']) {
    app.get(path, async ({ basePath }, reply) => {
      const content = html`<h1>Timelines</h1>
        ${await timelineList(basePath, main)}
        <p class="empty">There is no timeline to show. Name one under <code>timelines</code> in the config.</p>`;
      return sendPage(reply, main, { title: 'Timelines', content, listsTimelines: true });
    });
  }
}
