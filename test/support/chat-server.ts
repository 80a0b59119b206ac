import { type Request, startSite } from './site.ts';

interface Options {
  key?: string;
  /** The most characters of a prompt, which stand for its tokens. */
  context?: number;
  /** Refuses `reasoning_effort`, as OpenAI does for a model that cannot think. */
  refusesEffort?: boolean;
}

/**
 * A stand-in for the chat API of Ollama and llama.cpp, with the model `tiny`. It refuses what either would refuse or
 * silently get wrong. `reply` gives the model's answers to an item, its raw text, or a whole choice.
 */
export async function startChatServer(
  reply: (item: string) => unknown,
  { key, context = 12_000, refusesEffort }: Options = {},
) {
  const objectionTo = (request: Request, body: ReturnType<typeof JSON.parse>) => {
    if (request.method !== 'POST' || request.url !== '/v1/chat/completions') return [404, 'File Not Found'];
    if (key && request.headers.authorization !== `Bearer ${key}`)
      return [401, `Invalid API Key: ${request.headers.authorization}`];
    if (body.model !== 'tiny') return [404, `model "${body.model}" not found`];
    if (refusesEffort && body.reasoning_effort) return [400, 'Unrecognized request argument: reasoning_effort'];
    if (body.temperature !== 0 || body.stream !== false || !body.max_tokens) return [400, 'sampling is left open'];
    const { type, json_schema: { schema = undefined } = {} } = body.response_format ?? {};
    if (type !== 'json_schema' || !schema) return [400, 'the schema would be ignored'];
    const prompt = body.messages.map(({ content }) => content).join('');
    if (!schema.required.every((name) => prompt.includes(name))) return [400, 'the model is not shown the schema'];
    if (prompt.length > context) return [400, 'the request exceeds the available context size'];
  };
  return startSite(async (request, response) => {
    const body = JSON.parse(request.body);
    const [code, message] = objectionTo(request, body) ?? [];
    if (code) return void response.writeHead(code).end(JSON.stringify({ error: { code, message } }));
    const given = await reply(body.messages.at(-1).content);
    const content = typeof given === 'string' ? given : JSON.stringify(given);
    return JSON.stringify({ choices: [given.finish_reason ? given : { finish_reason: 'stop', message: { content } }] });
  });
}
