import { defineFilter, mapStatus, type Status, stringifyJson, truncate, variablesOf, withField } from 'busybird';
import { AnswerCache, CACHE_OPTION } from '../../requests/answer-cache.ts';
import { CONCURRENCY_OPTION, Pacer, RATE_OPTION } from '../../requests/pacer.ts';
import { Chat } from './chat.ts';
import { type Answers, ASK_OPTION, answersIn, instructionsFor, questionsOf, schemaOf } from './questions.ts';

const ASKED_IN_PREVIEW = 3;
/** The fields that the router acts on. Only a rule may put a model's answer in one of them. */
const RESERVED = /^(?:id|text|author|link|level|tags|content|content_html|created_at|user|busybird)(?:\.|$)/;

export default defineFilter({
  name: 'llm',
  description: 'Asks a language model about each status, and puts its typed answers in fields.',
  details: `It speaks to an OpenAI-compatible server, such as Ollama or llama.cpp. It only fills fields, and later rules decide. If
the model fails or gives an answer of the wrong type, the status goes on unchanged and \`busybird why\` gives the reason.
\`busybird preview\` asks about ${ASKED_IN_PREVIEW} statuses. See [lookups](../lookups.md#llm).`,
  example: `type: llm
url: http://127.0.0.1:11434/v1
model: qwen3
ask:
  summary: What happened, in one sentence?
  urgent: { type: boolean, question: Is this a security hole? }`,
  options: {
    type: 'object',
    properties: {
      url: { type: 'string', format: 'url', description: 'The API’s address, up to `/chat/completions`.' },
      model: { type: 'string', minLength: 1, description: 'As the server names it.' },
      key: { type: 'string', format: 'header', secret: true, description: 'Sent as a bearer token.' },
      ask: ASK_OPTION,
      as: { type: 'string', minLength: 1, default: 'llm', description: 'The field that holds the answers.' },
      cache: { ...CACHE_OPTION, default: '30d' },
      rate: RATE_OPTION,
      concurrency: { ...CONCURRENCY_OPTION, default: 1 },
      timeout: { type: 'string', format: 'interval', default: '10m', description: 'For one request.' },
      max_input: { type: 'string', format: 'size', default: '6kB', description: 'A status’s text is cut to this.' },
      max_tokens: { type: 'integer', minimum: 1, default: 1024, description: 'The longest reply.' },
      include_backfill: { type: 'boolean', default: false, description: 'Ask about what a first poll brings too.' },
    },
    required: ['url', 'model', 'ask'],
  },
  create(options, context) {
    const { url, model, as, max_input, include_backfill, concurrency } = options;
    if (RESERVED.test(as)) throw new Error(`"as" cannot be ${as}; copy an answer there with a "set" filter`);
    const questions = questionsOf(options.ask);
    const form = { instructions: instructionsFor(questions), schema: schemaOf(questions) };
    const chat = new Chat(options, context.http, new Pacer(options, context));
    const cache = new AnswerCache<Answers>(options.cache, context);
    let previewed = 0;

    /** Returns the reason to skip the next status, or undefined if the model should be asked. */
    const reasonToSkip = (isBackfill: boolean): string | undefined => {
      if (context.isPreview)
        return previewed++ < ASKED_IN_PREVIEW ? undefined : `a preview asks about ${ASKED_IN_PREVIEW} statuses only`;
      return isBackfill && !include_backfill ? 'backfill is skipped without "include_backfill"' : undefined;
    };

    return mapStatus(
      async (status, batch) => {
        const prompt = { ...form, item: truncate(itemOf(status), max_input, Buffer.byteLength) };
        const request = { url, model, ...prompt };
        const skipReason =
          prompt.item === '' ? 'it has no text to ask about' : reasonToSkip(batch.isBackfillStatus(status));
        if (skipReason) {
          batch.noteUnchanged(status, skipReason);
          return status;
        }
        const answers = await cache.obtain(request, async () => answersIn(await chat.complete(prompt), questions));
        const named = Object.entries(answers);
        batch.note(status, named.map(([name, answer]) => `${name}: ${stringifyJson(answer)}`).join(', '));
        return named.reduce((result, [name, answer]) => withField(result, `${as}.${name}`, answer), status);
      },
      { concurrency, selfPaced: true },
    );
  },
});

/** The text that is sent to the model for a status. */
function itemOf(status: Status): string {
  const { text, author, content } = variablesOf(status);
  return text || content ? [text, author && `By ${author}`, content].filter(Boolean).join('\n\n') : '';
}
