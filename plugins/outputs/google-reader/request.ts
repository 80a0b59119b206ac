import { BadInputError } from 'busybird';
import type { FastifyInstance, FastifyRequest, RouteHandlerMethod } from 'fastify';

export const API = '/reader/api/0';
/** newsboat compares the whole response body with this string, so it must not end in a newline. */
export const DONE = 'OK';

export function readBodiesAsForms(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'string' }, (_, body, done) => done(null, body));
}

/** Serves a call by GET and by POST, as FreshRSS does, since apps differ in which they use. */
export function serve(app: FastifyInstance, call: string, handler: RouteHandlerMethod): void {
  app.route({ method: ['GET', 'POST'], url: `${API}/${call}`, handler });
}

/**
 * Merges the parameters of the form and the query, as apps use either. Some apps send a folder's id back unescaped, so
 * the names in `folders` are recognised literally, even if they contain `&`, `+` or `%`.
 */
export function parametersOf({ url, body }: FastifyRequest, folders: string[] = []): URLSearchParams {
  let form = `${body ?? ''}&${/\?(.*)/s.exec(url)?.[1] ?? ''}&`;
  for (const name of folders.toSorted((a, b) => b.length - a.length)) {
    form = form.replaceAll(`/label/${name}&`, `%2Flabel%2F${encodeURIComponent(name.toWellFormed())}&`);
  }
  return new URLSearchParams(form);
}

/** An empty parameter counts as absent. */
export function numberIn(parameters: URLSearchParams, name: string): number | undefined {
  const text = parameters.get(name);
  if (!text) return undefined;
  if (/^\d{1,19}(\.\d+)?$/.test(text)) return Math.floor(Number(text));
  throw new BadInputError(`${name} must be a number of 0 or more, not ${JSON.stringify(text)}`);
}

/** The router's address, as the app reached it. */
export function siteOf({ headers, host, basePath }: FastifyRequest): string {
  return `${headers['x-forwarded-proto'] === 'https' ? 'https' : 'http'}://${host}${basePath}`;
}

/** A timeline's page in the web reader. */
export function pageOf(timeline: string, site: string): string {
  return `${site}/timelines/${encodeURIComponent(timeline.toWellFormed())}/`;
}
