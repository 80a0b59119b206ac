import { createHash } from 'node:crypto';
import { BadInputError, defineOutput, TIMELINES_OPTION } from 'busybird';
import { FORMATS, timeOf } from './documents.ts';

const ACK_STATES = ['any', 'acked', 'unacked'] as const;
const LARGEST_COUNT = 1000;

interface FeedRequest {
  Params: { timeline: string };
  Querystring: { ack_state?: (typeof ACK_STATES)[number]; min_level?: number; count?: number; q?: string };
}

const CHOICES = {
  ack_state: { enum: ACK_STATES, description: 'Which statuses to list.' },
  min_level: { type: 'integer', description: 'Leaves out lower levels.' },
  count: { type: 'integer', minimum: 1, maximum: LARGEST_COUNT, description: 'How many to list.' },
} as const;

export default defineOutput({
  name: 'feed',
  description: 'Serves timelines as Atom and JSON Feed, so that any reader can follow them.',
  details: `The routes are \`/timelines/{timeline}/feed.atom\` and \`feed.json\`. A query may give \`ack_state\`, \`min_level\` and \`count\`
in place of the config’s, and \`q\` for a [query](../queries.md). Answers have an ETag, and their HTML is sanitised. Past 4 MB of
content, older entries have only an excerpt, as readers give up on a larger feed.`,
  example: `type: feed
from: home
min_level: 1`,
  options: {
    type: 'object',
    properties: {
      from: { ...TIMELINES_OPTION, description: 'The timelines to serve. Default: all.' },
      ack_state: { ...CHOICES.ack_state, default: 'any' },
      min_level: CHOICES.min_level,
      count: { ...CHOICES.count, default: 100 },
    },
  },
  create: ({ from, ...defaults }, { main }) => ({
    routes(app) {
      for (const [ending, { type, write }] of Object.entries(FORMATS)) {
        const schema = {
          summary: `Read a timeline as a feed (${ending})`,
          querystring: { type: 'object', properties: { ...CHOICES, q: { type: 'string' } } },
        };
        // With a route for each chosen timeline, several of these outputs can serve side by side.
        for (const chosen of from ?? [undefined]) {
          const segment = chosen === undefined || chosen.includes('*') ? ':timeline' : chosen.replaceAll(':', '::');
          app.get<FeedRequest>(
            `/timelines/${segment}/feed.${ending}`,
            { schema },
            async ({ params, query, headers }, reply) => {
              const name = params.timeline ?? chosen;
              const timeline = (from?.includes(name) ?? true) && main.getTimeline(name);
              if (!timeline) throw new BadInputError(`there is no feed of a timeline named ${JSON.stringify(name)}`);
              const { ack_state, min_level, count, q = '' } = { ...defaults, ...query };
              // `q` is parsed alone first, so that a syntax error refers to what the user wrote and not to the combined
              // query.
              if (q.trim()) main.parseQuery(q);
              const terms = `${q} ${min_level === undefined ? '' : `level:>=${min_level}`}`.trim() || undefined;
              const states = ack_state === 'any' ? (['unacked', 'acked'] as const) : [ack_state];
              const found = await Promise.all(
                states.map((ackState) => timeline.getStatuses({ ackState, count, query: terms })),
              );
              const body = await write(
                name,
                found
                  .flat()
                  .sort((a, b) => timeOf(b) - timeOf(a) || (a.id < b.id ? 1 : -1))
                  .slice(0, count),
              );

              const etag = `"${createHash('sha256').update(body).digest('base64url').slice(0, 22)}"`;
              reply.headers({ etag, 'cache-control': 'no-cache' });
              return headers['if-none-match']?.includes(etag)
                ? reply.code(304).send()
                : reply.type(type).send(Buffer.from(body));
            },
          );
        }
      }
    },
  }),
});
