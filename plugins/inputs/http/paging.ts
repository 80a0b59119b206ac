import { type HttpResponse, isRecord, safed } from 'busybird';
import { type ApiRequest, redirected } from './request.ts';

/** RFC 8288: a target in angle brackets, then parameters whose quoted values may hold commas. */
const LINK = /<([^<>]*)>((?:"[^"]*"|[^",<])*)/g;
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"([^"]*)"|([^\s;]*))/g;

export interface Paging {
  /** The path in the JSON to the next page's URL or cursor. It takes precedence over the Link header. */
  next?: string;
  cursor_param?: string;
  cursor_field?: string;
}

/** The request for the page after this one, if there is one. */
export function nextPage(
  request: ApiRequest,
  response: HttpResponse,
  json: unknown,
  paging: Paging,
): ApiRequest | undefined {
  const { next: path, cursor_param, cursor_field } = paging;
  const found = path ? safed(json).val(...stepsOf(path)) : nextLink(response.headers.link ?? '');
  // A cursor that is sent in the body keeps its JSON type, and is not converted to a string.
  if (cursor_field)
    return found ? { ...request, body: withValue(request.body, stepsOf(cursor_field), found) } : undefined;
  const next = textOf(found);
  if (!next) return undefined;
  const url = new URL(cursor_param ? '' : next, response.url);
  if (cursor_param) url.searchParams.set(cursor_param, next);
  url.hash = '';
  return redirected(request, url);
}

function stepsOf(path: string): string[] {
  return path.split(/[.[\]]/).filter((step) => step !== '' && step !== '$');
}

function withValue(parent: unknown, [step, ...rest]: string[], value: unknown): unknown {
  if (step === undefined) return value;
  const child = withValue(safed(parent).val(step), rest, value);
  if (Array.isArray(parent)) return parent.with(Number(step), child);
  return { ...(isRecord(parent) && parent), [step]: child };
}

function textOf(value: unknown): string | undefined {
  if (isRecord(value) || Array.isArray(value) || value === true) {
    throw new Error('"next" leads to neither an address nor a cursor');
  }
  return value ? String(value) : undefined;
}

function nextLink(header: string): string | undefined {
  for (const [, target, parameters = ''] of header.matchAll(LINK)) {
    const rel = [...parameters.matchAll(PARAMETER)].find(([, name]) => name?.toLowerCase() === 'rel');
    if ((rel?.[2] ?? rel?.[3])?.toLowerCase().split(/\s+/).includes('next')) return target;
  }
  return undefined;
}
