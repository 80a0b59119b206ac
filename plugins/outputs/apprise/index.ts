import { createHash } from 'node:crypto';
import {
  composeMessages,
  DeliveryError,
  type DigestSection,
  defineOutput,
  openReceipt,
  splitDigest,
  variablesOf,
} from 'busybird';
import { type AppriseFailure, checkInstalled, notify } from './command.ts';
import { type Size, sizeAt } from './sizes.ts';

const TEMPLATE = { type: 'string', format: 'template' } as const;

export default defineOutput({
  name: 'apprise',
  description: 'Sends to Matrix, Gotify, Pushover, Signal and a hundred other services, through the `apprise` command.',
  details: 'A retry goes only to the addresses that lack the message. [Apprise](../apprise.md) has the rest.',
  example: `type: apprise
from: home
when: level >= 2
urls:
  - gotifys://push.example.org/\${GOTIFY_TOKEN}`,
  options: {
    type: 'object',
    properties: {
      urls: {
        type: 'array',
        items: { type: 'string' },
        minItems: 1,
        secret: true,
        description: 'Apprise’s addresses, one for each item.',
      },
      title: { ...TEMPLATE, default: '{{ user.screen_name | default: timeline }}', description: 'Of one status.' },
      template: {
        ...TEMPLATE,
        description:
          'The message for one status, also within a digest. Default: [its text and link, and a digest by feed](../messages.md).',
      },
      command: {
        type: 'array',
        items: { type: 'string' },
        minItems: 1,
        default: ['apprise'],
        description: 'The program, if it is not on the PATH.',
      },
    },
    required: ['urls'],
  },
  create({ urls, title, template, command }, context) {
    const bad = urls.findIndex((url) => !/^[a-z][a-z\d+]*:\/\//i.test(url.trim()));
    if (bad >= 0) throw new Error(`item ${bad + 1} of "urls" must be an address such as gotify://HOST/TOKEN`);
    // An item may hold several URLs, as the APPRISE_URLS variable may.
    const all = new Set(urls.flatMap((item) => item.trim().split(/[\s,]+(?=[a-z][a-z\d+]*:\/\/)/i)));
    const addresses = [...all].map((url, index) => ({
      url,
      key: createHash('sha256').update(url).digest('base64url'),
      name: `address ${index + 1} (${url.split(':', 1)})`,
    }));

    return {
      checkMachine: () => checkInstalled(command, context),
      async deliver(statuses, delivery) {
        const { timelines, isDigest, omitted, signal } = delivery;
        const [first = {}] = statuses;
        const heading =
          statuses.length === 1
            ? title.render(variablesOf(first, { timeline: timelines[0] }, context.main))
            : `${statuses.length} new statuses`;
        const textsFor = ({ fits }: Size): string[] =>
          isDigest && !template
            ? splitDigest(statuses, (part) => fits(renderDigest(part)), context.main, omitted).map(renderDigest)
            : composeMessages(statuses, timelines, { template, limit: Infinity, main: context.main, omitted });
        const receipt = await openReceipt(context.state, statuses, delivery);

        // Messages are split here, because Apprise would sleep between the parts and could not report which ones were
        // sent.
        const queues = addresses
          .filter(({ key }) => !receipt.served.includes(key))
          .map(({ url, key, name }) => {
            const size = sizeAt(url, heading);
            const parts = partsOf(textsFor(size).flatMap(size.split), key);
            return { url, name, title: size.title, parts: parts.filter(({ mark }) => !receipt.served.includes(mark)) };
          });
        const rounds = Math.max(0, ...queues.map(({ parts }) => parts.length));
        const failures: AppriseFailure[] = [];

        /**
         * Sends the next part to one address. After a failure, the address gets no later part in this attempt, so that
         * its parts stay in order.
         */
        const sendNext = async ({ url, name, title, parts }: (typeof queues)[number]): Promise<void> => {
          const part = parts.shift();
          if (!part) return;
          const failure = await notify(command, url, { title, body: part.body }, { ...context, signal });
          if (failure) {
            failures.push({ ...failure, cause: `${name}: ${failure.cause}` });
            parts.length = 0;
          } else if (addresses.length > 1 || parts.length > 0) await receipt.add([part.mark]);
        };
        const sendRound = async (): Promise<void> => {
          await Promise.all(queues.map(sendNext));
          const isOver = queues.every(({ parts }) => parts.length === 0);
          if (isOver && failures.length > 0) throw errorOf(failures, failures.length < addresses.length);
        };
        await delivery.inParts(Array.from({ length: rounds }), sendRound, { resume: false });
        await receipt.close();
      },
    };
  },
});

/**
 * Pairs each body with the mark that records it in the receipt. The last body's mark is the address's key, which means
 * that the address has received every part.
 */
function partsOf(bodies: string[], key: string): { body: string; mark: string }[] {
  const count = bodies.length;
  return bodies.map((body, index) => ({ body, mark: index + 1 < count ? `${key} ${index + 1}/${count}` : key }));
}

function renderDigest(part: DigestSection[]): string {
  const sections = part.map(({ heading, entries }) =>
    [heading, ...entries.map(({ title, link }) => `- ${title}${link ? `\n  ${link}` : ''}`)].filter(Boolean).join('\n'),
  );
  return sections.join('\n\n');
}

function errorOf(failures: AppriseFailure[], othersHaveIt: boolean): Error {
  const message = `${failures
    .map(({ cause }) => cause)
    .sort()
    .join('; ')}${othersHaveIt ? '; the other addresses have it' : ''}`;
  if (failures.some(({ fault }) => fault === 'passing')) return new Error(message);
  // A `destination` error would pause the output, so one dead address would stop delivery to all the others.
  if (othersHaveIt) return new DeliveryError('message', message);
  return new DeliveryError(failures.every(({ fault }) => fault === 'destination') ? 'destination' : 'unknown', message);
}
