import { articleOf, type Context, displayFor, type Explanation, type StoredStatus } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { card, gallery } from './cards.ts';
import { changesOf } from './changes.ts';
import { html, Markup } from './markup.ts';
import { readJson, timelineNamed, withQuery } from './request.ts';
import { time } from './rows.ts';
import { laterReports, onceEach } from './stories.ts';

/**
 * The most results of `why` to read for one id. Other feeds may use the same guid, and `why` finds their statuses too.
 */
const MOST_WHY_RESULTS = 500;
const GONE = html`<p>It has been deleted.</p>`;

/**
 * The routes for the parts of a card that load on demand: its content, its `why`, its edits, and the later reports of
 * its story.
 */
export function detailRoutes(app: FastifyInstance, context: Context): void {
  const { main, router } = context;
  const detail = (
    name: string,
    show: (timeline: string, id: string, base: string) => Promise<Markup | undefined>,
  ): void => {
    app.get<{ Querystring: { timeline: string; id: string } }>(
      `/ui/${name}`,
      withQuery({ timeline: 'string', id: 'string' }),
      async ({ query, basePath }) => ({
        html: (await show(query.timeline, String(readJson(query.id)), basePath)) ?? GONE,
      }),
    );
  };
  const recordsOf = async (timeline: string, id: string): Promise<Explanation[]> =>
    (await router.call('why', { q: id, count: MOST_WHY_RESULTS })).results.filter(
      (one) => one.timeline === timeline && one.status.id === id,
    );

  detail('content', async (timeline, id) => {
    const [status] = await timelineNamed(timeline, main).getStatuses({ maxId: id, count: 1 });
    return status && content(timeline, status, context);
  });
  detail('why', async (timeline, id) => {
    const own = (await recordsOf(timeline, id)).find(({ kept }) => kept);
    return own && story(own);
  });
  detail('changes', async (timeline, id) => {
    const records = await recordsOf(timeline, id);
    const own = records.find(({ kept }) => kept);
    const replaced = records.filter(({ outcome }) => outcome === 'replaced');
    return own && changesOf(own.status, replaced);
  });
  detail('also', async (timeline, id, base) => {
    const reports = (await laterReports([id], main)).get(id);
    return (
      reports &&
      html`<ul>${onceEach(reports, timeline).map((report) => card(report, context, { base, isReport: true }))}</ul>`
    );
  });
}

/**
 * Renders a card's content. It loads only when the card is opened, so no remote image or media is fetched before then.
 */
function content(timeline: string, status: StoredStatus, context: Context): Markup {
  const { html: body, files, tags } = articleOf(status);
  const { images } = displayFor(timeline, context)(status);
  const isElsewhere = (url: string): boolean =>
    body.includes(html`${url}`.text) || files.some((file) => file.url === url);
  return html`${new Markup(body)}${gallery(images.filter((url) => !isElsewhere(url)))}${files.map(enclosure)}
    ${tags.length > 0 && html`<p class="tags">${tags.map((tag) => html`<span>${tag}</span>`)}</p>`}`;
}

/**
 * Renders an enclosure. Many feeds give no type or a wrong one, so unless the type is image, audio or video, the file's
 * extension decides.
 */
function enclosure({ url, type }: { url: string; type: string }): Markup {
  const name = new URL(url).pathname.split('/').at(-1) || url;
  const [kind] = /^(?:image|audio|video)(?=\/)/i.exec(type) ?? [];
  const is = (sought: string, endings: RegExp): boolean => (kind ? kind.toLowerCase() === sought : endings.test(name));
  return html`<p class="enclosure">
    ${is('image', /\.(?:jpe?g|png|gif|webp|avif)$/i) && html`<img src="${url}" alt="" loading="lazy">`}
    ${is('audio', /\.(?:mp3|m4a|aac|og[ga]|opus|wav|flac)$/i) && html`<audio src="${url}" controls preload="none"></audio>`}
    ${is('video', /\.(?:mp4|m4v|webm|mov)$/i) && html`<video src="${url}" controls preload="none"></video>`}
    <a href="${url}" target="_blank" rel="noopener noreferrer">${name}</a>
  </p>`;
}

function story({ timeline, feed, status, story: steps, deliveries, time: arrivedAt }: Explanation): Markup {
  const { source } = status.busybird ?? {};
  const lines = [
    source ? `Came from ${feed ?? 'a feed'}, through input ${source}` : 'Was posted',
    ...(steps.length > 0 ? steps : ['No filter changed it']),
    html`Kept in ${timeline} ${time(new Date(arrivedAt).toJSON())}`,
    ...deliveries.map(
      ({ output, state, at, reason }) =>
        html`<b>${output}</b>: ${state.replace('_', ' ')}${at && state !== 'waiting' && html` ${time(at)}`}${reason && (state === 'waiting' ? ` ${reason}` : `: ${reason}`)}`,
    ),
  ];
  return html`<ul>${lines.map((line) => html`<li>${line}</li>`)}</ul>`;
}
