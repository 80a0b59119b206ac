import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createInterface } from 'node:readline';
import { isLoopback } from '../system/address.ts';
import { printError } from './output.ts';

const NOT_THIS_LOGIN = 'that address is not the answer to this login, as its "state" is missing or different';

/**
 * Receives the OAuth redirect that ends a login. It arrives at a loopback server, or the user pastes its URL into the
 * terminal if the browser is on another machine.
 */
export class RedirectReceiver {
  readonly #lines = createInterface({ input: process.stdin });
  readonly #inputEnded = once(this.#lines, 'close');
  #server: Server | undefined;
  #waiting:
    | { accepts(query: URLSearchParams): boolean; resolve(query: URLSearchParams): void; reject(error: Error): void }
    | undefined;

  /**
   * Starts a server if `wanted` is an http URL on loopback, using a free port if the URL has none. Returns the redirect
   * URI to use.
   */
  async open(wanted: string): Promise<string> {
    const url = URL.parse(wanted);
    if (!url) throw new Error('--redirect-uri must be an address, such as http://localhost:8400/callback');
    const host = url.hostname.replace(/^\[|\]$/g, '');
    this.#lines.on('line', (line) => this.#takePasted(line.trim()));
    if (url.protocol !== 'http:' || !isLoopback(host)) {
      return wanted;
    }
    this.#server = createServer((request, response) => {
      const isTaken = this.#take(request.url ?? '');
      response.writeHead(isTaken ? 200 : 400, { 'content-type': 'text/plain', connection: 'close' });
      response.end(isTaken ? 'busybird has the answer. Close this page, and see the terminal.' : NOT_THIS_LOGIN);
    });
    await once(this.#server.listen(Number(url.port), host === 'localhost' ? '127.0.0.1' : host), 'listening');
    if (url.port) return wanted;
    url.port = String((this.#server.address() as AddressInfo).port);
    return url.href;
  }

  /**
   * Resolves with the query of the first redirect for which `accepts` returns true. Other requests are ignored, because
   * any local program can connect to the port.
   */
  next(accepts: (query: URLSearchParams) => boolean): Promise<URLSearchParams> {
    return new Promise((resolve, reject) => {
      this.#waiting = { accepts, resolve, reject };
      if (!this.#server) void this.#inputEnded.then(() => reject(new Error('no address was pasted')));
    });
  }

  close(): void {
    this.#waiting = undefined;
    this.#lines.close();
    this.#server?.close();
  }

  #takePasted(line: string): void {
    if (line === '' || this.#take(line)) return;
    if (process.stdin.isTTY) printError(`${NOT_THIS_LOGIN}; paste the whole address`);
    else this.#waiting?.reject(new Error(NOT_THIS_LOGIN));
  }

  #take(address: string): boolean {
    const query = new URLSearchParams(/\?([^#]*)/.exec(address)?.[1]);
    if (!this.#waiting?.accepts(query)) return false;
    this.#waiting.resolve(query);
    return true;
  }
}
