import type * as Http2 from 'node:http2';
import type { Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import { lazyModule } from '../../system/lazy.ts';

const http2 = lazyModule<typeof Http2>('node:http2');

/** HTTP/2 forbids these (RFC 9113, section 8.2.2), or has its own place for them. */
const HTTP1_HEADERS = /^(connection|proxy-connection|keep-alive|te|transfer-encoding|upgrade|http2-settings|host)$/;

/** Whether a failure over HTTP/1.1 may come from a server that speaks only HTTP/2, and a second try is safe. */
export function mayNeedHttp2(error: unknown, method: string): boolean {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'ERR_SSL_TLSV1_ALERT_NO_APPLICATION_PROTOCOL') return true;
  // Older servers finish the handshake, and then answer with a frame or hang up.
  return /Expected HTTP\//.test(message) || (method === 'GET' && (code === 'UND_ERR_SOCKET' || code === 'ECONNRESET'));
}

/**
 * Sends one request over a connection that has agreed on HTTP/2, and then closes it.
 * Undici's own HTTP/2 fails a request that a polite GOAWAY overtakes.
 */
export function http2Dispatcher(socket: Socket): Pick<Dispatcher, 'dispatch'> {
  return {
    dispatch({ origin = '', path, method, headers, body }, handler) {
      const session = http2().connect(origin, { createConnection: () => socket, settings: { enablePush: false } });
      const abort = (error: Error): void => session.destroy(error);
      const controller = { abort } as Dispatcher.DispatchController;
      let fault: Error | undefined;
      session.on('error', () => undefined);
      const given = headers as Record<string, string>;
      const content = body as string | Uint8Array | undefined;
      const stream = session.request(
        {
          ...Object.fromEntries(Object.entries(given).filter(([name]) => !HTTP1_HEADERS.test(name))),
          ...(given.host && { ':authority': given.host }),
          ...(content && { 'content-length': Buffer.byteLength(content) }),
          ':method': method,
          ':path': path,
        },
        { endStream: !content },
      );
      let answered = false;
      stream.on('response', ({ ':status': status = 0, ...rest }) => {
        answered = true;
        handler.onResponseStart?.(controller, Number(status), rest);
      });
      stream.on('data', (chunk: Buffer) => handler.onResponseData?.(controller, chunk));
      stream.on('error', (error: Error) => {
        fault = error;
      });
      // A truncated stream ends just as a complete stream does, and only its code tells them apart.
      stream.on('close', () => {
        if (answered && !fault && stream.rstCode === 0) handler.onResponseEnd?.(controller, {});
        else handler.onResponseError?.(controller, fault ?? new Error('the server closed the HTTP/2 stream'));
        session.destroy();
      });
      if (content) stream.end(content);
      handler.onRequestStart?.(controller, undefined);
      return true;
    },
  };
}
