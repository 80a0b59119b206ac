import { MemoryStorage } from 'busybird';
import { TestClock } from 'busybird/testing';
import { onTestFinished, vi } from 'vitest';
import { type Binding, Client } from '../../src/http/client/client.ts';
import { Transport } from '../../src/http/client/transport.ts';
import { StateSpace } from '../../src/storage/state.ts';

/** An HTTP client on a test clock, which knows of no proxy but those in `env`. */
export function startClient(binding: Partial<Binding> = {}, env: Record<string, string> = {}) {
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const clock = new TestClock();
  const transport = new Transport({ max_requests: 2, max_requests_per_host: 1 });
  onTestFinished(() => {
    vi.unstubAllEnvs();
    return transport.close();
  });
  const state = new StateSpace(new MemoryStorage(), clock, 'test');
  return { clock, http: new Client(transport, { state, clock, signal: new AbortController().signal, ...binding }) };
}
