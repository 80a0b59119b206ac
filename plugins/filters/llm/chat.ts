import { type HttpClient, HttpError, type HttpResponse, safed, truncate } from 'busybird';
import type { Pacer } from '../../requests/pacer.ts';

/** An item that overflows the model's context is halved until it is shorter than this many characters. */
const SHORTEST_ITEM = 500;
const LONGEST_ERROR_MESSAGE = 300;
const OVERFLOW = /context[ _](?:size|length|window)/i;

export interface ChatSettings {
  url: string;
  model: string;
  key?: string;
  max_tokens: number;
  timeout: number;
}

export interface Prompt {
  instructions: string;
  schema: object;
  item: string;
}

/** A client of the chat API that OpenAI, Ollama and llama.cpp share. */
export class Chat {
  readonly #endpoint: string;
  /**
   * A thinking model would use up `max_tokens` before it answers, so requests turn thinking off. This becomes false if
   * the server rejects that setting.
   */
  #forbidsThinking = true;

  constructor(
    private readonly settings: ChatSettings,
    private readonly http: HttpClient,
    private readonly pacer: Pacer,
  ) {
    this.#endpoint = endpointOf(settings.url);
  }

  /** Resolves with the text of the model's reply. */
  async complete(prompt: Prompt): Promise<string> {
    const forbidsThinking = this.#forbidsThinking;
    try {
      return replyIn(await this.pacer.run(this.#endpoint, () => this.#send(prompt, forbidsThinking)));
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      const serverMessage = errorMessageIn(error.body);
      if (forbidsThinking && /reasoning|think/i.test(serverMessage) && error.status < 500) {
        this.#forbidsThinking = false;
        return this.complete(prompt);
      }
      if (OVERFLOW.test(serverMessage) && prompt.item.length >= SHORTEST_ITEM)
        return this.complete({ ...prompt, item: truncate(prompt.item, prompt.item.length / 2) });
      throw serverMessage ? new Error(`${error.message}: ${serverMessage}`, { cause: error }) : error;
    }
  }

  #send({ instructions, schema, item }: Prompt, forbidsThinking: boolean): Promise<HttpResponse> {
    const { model, key, max_tokens, timeout } = this.settings;
    const json = {
      model,
      messages: [
        { role: 'system', content: instructions },
        { role: 'user', content: item },
      ],
      temperature: 0,
      max_tokens,
      stream: false,
      response_format: { type: 'json_schema', json_schema: { name: 'answers', strict: true, schema } },
      ...(forbidsThinking && { reasoning_effort: 'none' }),
    };
    return this.http.send(this.#endpoint, { json, timeout, headers: key ? { authorization: `Bearer ${key}` } : {} });
  }
}

/** Returns the URL of the chat completions route, given the server's root, its `/v1` or that URL itself. */
function endpointOf(address: string): string {
  const url = new URL(address);
  url.pathname = `${url.pathname.replace(/(?:\/chat\/completions)?\/*$/, '') || '/v1'}/chat/completions`;
  return url.href;
}

function replyIn(response: HttpResponse): string {
  const body = response.json();
  if (safed(body).val('choices', 0, 'finish_reason') === 'length')
    throw new Error('the model\'s reply was cut off; ask for less, or raise "max_tokens"');
  const content = safed(body).val('choices', 0, 'message', 'content');
  if (typeof content === 'string') return content;
  throw new Error(`the server sent no reply of a model: ${errorMessageIn(body) || 'is "url" that of a chat API?'}`);
}

/**
 * Extracts the server's error message. In `error`, Ollama's native routes give a string, and other servers an object.
 */
function errorMessageIn(body: unknown): string {
  const places = [['error', 'message'], ['error'], ['message'], ['choices', 0, 'message', 'refusal']];
  const words = places.map((path) => safed(body).val(...path)).find((value) => typeof value === 'string');
  return truncate(words ?? '', LONGEST_ERROR_MESSAGE);
}
