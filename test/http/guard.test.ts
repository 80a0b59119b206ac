import { expect, test } from 'vitest';
import { isPrivateHost, isPublicAddress, publicLookup } from '../../src/http/client/guard.ts';

test.each(
  '127.0.0.1 0.0.0.0 10.1.2.3 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 224.0.0.1 :: ::1 fe80::1 fd00::1 ::ffff:127.0.0.1 ::7f00:1 64:ff9b::a00:1 2002:7f00:1::'.split(
    ' ',
  ),
)('%s is private', (address) => {
  expect(isPublicAddress(address)).toBe(false);
});

test.each(['93.184.216.34', '2606:4700::1111', '::ffff:93.184.216.34', '64:ff9b::5db8:d822'])(
  '%s is public',
  (address) => {
    expect(isPublicAddress(address)).toBe(true);
  },
);

test.each(['2130706433', '0x7f.1', '[::1]', 'a.localhost.'])('the host %s is private', async (host) => {
  expect(await isPrivateHost(new URL(`http://${host}/`))).toBe(true);
});

test('a name is checked again when it is connected to', async () => {
  const error = await new Promise((resolve) => publicLookup('localhost', { all: true }, resolve));
  expect(error).toMatchObject({ message: expect.stringContaining('private address') });
});
