import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf } from '../status/errors.ts';
import { looksSecret, type Secrets } from '../system/secrets.ts';

export type Environment = Record<string, string | undefined>;

const REFERENCE = /\$(\$?)\{(?:([^}]*)(\})?)/g;
const VARIABLE = /^([A-Za-z_]\w*)(?::-(.*))?$/s;

/** A variable that is written correctly, but has no value here. */
export class UnsetError extends Error {}

/** Replaces `${NAME}`, `${NAME:-default}` and `${file:PATH}`. The substituted values are not expanded again. */
export function expand(text: string, env: Environment, folder: string, secrets: Secrets): string {
  return text.replace(REFERENCE, (whole, escaped: string, reference: string, closed?: string) => {
    if (escaped) return whole.slice(1);
    if (!closed) throw new Error('"${" is never closed; write "$${" for the characters themselves');

    const [, name, fallback] = VARIABLE.exec(reference) ?? [];
    if (name) {
      const value = fallback === undefined ? env[name] : env[name] || fallback;
      if (value === undefined)
        throw new UnsetError(`the environment variable ${name} is not set; \${${name}:-} would allow that`);
      if (looksSecret(name)) secrets.add(value);
      return value;
    }
    if (!reference.startsWith('file:')) {
      throw new Error(
        'a variable is ${NAME}, ${NAME:-default} or ${file:PATH}; write "$${" for the characters themselves',
      );
    }
    const content = readSecretFile(resolve(folder, reference.slice('file:'.length)));
    secrets.add(content);
    return content;
  });
}

function readSecretFile(path: string): string {
  try {
    return readFileSync(path, 'utf8').replace(/^\uFEFF|[\r\n]+$/g, '');
  } catch (error) {
    throw new UnsetError(`cannot read \${file:…}: ${messageOf(error)}`);
  }
}
