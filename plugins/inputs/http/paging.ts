import { type HttpResponse, isRecord, safed } from 'busybird';

/** RFC 8288: a target in angle brackets, then parameters whose quoted values may hold commas. */
const LINK = /<([^<>]*)>((?:"[^"]*"|[^",<])*)/g;
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"([^"]*)"|([^\s;]*))/g;

/** The address of the page after this one, if there is one. A `path` wins over the Link header. */
export function nextPage(
  response: HttpResponse,
  json: unknown,
  path?: string,
  cursorParam?: string,
): string | undefined {
  const next = path ? textAt(json, path) : nextLink(response.headers.link ?? '');
  if (!next) return undefined;
  const url = new URL(cursorParam ? '' : next, response.url);
  if (cursorParam) url.searchParams.set(cursorParam, next);
  url.hash = '';
  return url.href;
}

function textAt(json: unknown, path: string): string | undefined {
  const value = safed(json).val(...path.split(/[.[\]]/).filter((step) => step !== '' && step !== '$'));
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
