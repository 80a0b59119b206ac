import { explainTlsError, messageOf, type Server } from 'busybird';
import type { ImapFlowOptions } from 'imapflow';

/** This is longer than any pause between two commands, so a socket that is silent for this long has stalled. */
const LONGEST_SILENCE = 180_000;
/** Node's timers fire immediately if they are given a longer delay than this. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** What imapflow adds to an error. */
interface ImapFailure {
  authenticationFailed?: boolean;
  responseText?: string;
  serverResponseCode?: string;
}

/** With `accessToken`, the login is by OAUTHBEARER or XOAUTH2, whichever the server offers. */
export interface MailServer extends Server {
  accessToken?: string;
}

export class LoginRefused extends Error {
  /**
   * Servers ban an IP address after a few failed logins in a short time, which would lock out the user's mail program
   * too.
   */
  readonly retryAfter = 5 * 60_000;
}

export function settingsFor(server: MailServer, wanted: number): ImapFlowOptions {
  const timeout = Math.min(wanted, LONGEST_TIMER);
  const { scheme, host, port, isLocal, username = '', password, accessToken, tls } = server;
  const secure = scheme === 'imaps';
  return {
    host,
    port,
    secure,
    // A server on this machine rarely has a verifiable certificate, and the connection does not need TLS.
    doSTARTTLS: secure ? undefined : !isLocal || tls !== undefined,
    tls,
    auth: { user: username, pass: password, accessToken },
    logger: false,
    disableAutoIdle: true,
    connectionTimeout: timeout,
    greetingTimeout: timeout,
    socketTimeout: Math.max(LONGEST_SILENCE, timeout),
  };
}

/** Makes an error that quotes the server's response, where imapflow would only say "Command failed". */
export function explain(error: unknown, { name }: Server): Error {
  const { authenticationFailed, responseText, serverResponseCode } = Object(error) as ImapFailure;
  const cause = responseText ?? messageOf(explainTlsError(error));
  // UNAVAILABLE means that the server could not check the login (RFC 5530).
  return authenticationFailed && serverResponseCode !== 'UNAVAILABLE'
    ? new LoginRefused(`${name} refuses the login: ${cause}`)
    : new Error(`${name}: ${cause}`);
}
