import { expect, test } from 'vitest';
import { Secrets } from '../../src/system/secrets.ts';

test.each([
  ['refused Bearer made/up', 'refused [secret]'],
  ['refused made/up and made%2Fup', 'refused [secret] and [secret]'],
  ['no hook 0123456789abcdef', 'no hook [secret]'],
  ['https://me:pw@example.org/?page=2&api_key=abc', 'https://example.org/?page=2&api_key=[secret]'],
])('%s is redacted', (text, expected) => {
  const secrets = new Secrets();
  secrets.add({ headers: ['Bearer made/up'], url: 'https://example.org/hook/0123456789abcdef' });
  expect(secrets.redact(text)).toBe(expected);
});

test('of a secret that rotates the latest three values are hidden, and one from the config for good', () => {
  const secrets = new Secrets();
  secrets.add('token-1');
  const values = [1, 2, 3, 4, 5].map((number) => `token-${number}`);
  for (const value of values) secrets.addRotating('access', value);
  expect(secrets.redact(values.join(' '))).toBe('[secret] token-2 [secret] [secret] [secret]');
});
