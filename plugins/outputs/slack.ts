import { composeMessages, defineOutput, MESSAGE_OPTION } from 'busybird';

/** Slack takes more, but splits a longer message where it likes. */
const LIMIT = 4000;

export default defineOutput({
  name: 'slack',
  description: 'Posts to a Slack channel through an incoming webhook.',
  example: `type: slack
from: home
url: \${SLACK_WEBHOOK}`,
  options: {
    type: 'object',
    properties: {
      url: { type: 'string', format: 'url', secret: true, description: 'The webhook’s address.' },
      template: MESSAGE_OPTION,
      mrkdwn: {
        type: 'boolean',
        default: false,
        description:
          'Lets the template use Slack’s markup. Slack cannot escape `*` and `_`, so those in a title then count too.',
      },
    },
    required: ['url'],
  },
  defaults: { rate: '1/s' },
  create: ({ url, template, mrkdwn }, { http }) => ({
    deliver: (statuses, { timelines, signal, inParts }) =>
      inParts(composeMessages(statuses, timelines, { template, escape: escapeText, limit: LIMIT }), (text) =>
        http.send(url, { json: { text, mrkdwn, link_names: false }, signal }),
      ),
  }),
});

/** Links and mentions are written in angle brackets, so this disarms them. Slack decodes no other entity. */
function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}
