import { messageOf } from '../../status/errors.ts';

const CAUSES: Record<string, string> = {
  EADDRINUSE: 'the port is in use; stop what is using it, or choose another with -p or server.port',
  EACCES: 'permission denied; ports below 1024 need privileges',
  EADDRNOTAVAIL: 'this machine does not have that address',
  ENOTFOUND: 'there is no such host',
};
const AIRPLAY_PORTS = [5000, 7000];

/** Why the server could not listen, and what to do about it. */
export function whyNotListening(error: unknown, port: number, platform: string = process.platform): string {
  const { code = '' } = error as NodeJS.ErrnoException;
  const cause = CAUSES[code] ?? messageOf(error);
  return code === 'EADDRINUSE' && platform === 'darwin' && AIRPLAY_PORTS.includes(port)
    ? `${cause}. On macOS, AirPlay Receiver has this port unless it is turned off in System Settings`
    : cause;
}
