// The container's health check: exits 0 if the config's router answers /healthz on loopback.
import { findConfig } from '../config/find.ts';
import { ConfigSource } from '../config/source.ts';
import { expand } from '../config/variables.ts';
import { messageOf } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import { Secrets } from '../system/secrets.ts';

const secrets = new Secrets();

/**
 * Builds the /healthz URL from `server.port` and `server.base_path`. It does not load the whole config, because that
 * would run every plugin's code on each check.
 */
function healthAddress({ value, folder }: ConfigSource): string {
  const server = isRecord(value) && isRecord(value.server) ? value.server : {};
  const read = (key: string): string => expand(String(server[key] ?? ''), process.env, folder, secrets);
  return `http://127.0.0.1:${read('port') || 5000}${read('base_path').replace(/\/$/, '')}/healthz`;
}

try {
  const address = healthAddress(new ConfigSource(findConfig(undefined)));
  const answer = await fetch(address).catch((error: Error) => {
    throw new Error(`${address} does not answer: ${messageOf(error.cause ?? error)}`);
  });
  const body = await answer.text();
  if (!answer.ok) throw new Error(`${address} answers ${answer.status}: ${body}`);
} catch (error) {
  console.error(secrets.redact(messageOf(error)));
  process.exitCode = 1;
}
