type HeaderField = [name: string, value: string];

const STATUS_LINE = /^HTTP\/(\d(?:\.\d)?)[ \t]+(\d{3})(?!\d)/i;
const NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const CONTROLS = /[^\t -~\x80-\xff]/g;
const FRAMING = ['content-length', 'transfer-encoding'];
const WELL_FORMED = /^HTTP\/1\.[01] \d{3} [\t -~]*\r\n(?:[\w-]+:[\t -~]*\r\n){1,200}\r\n$/;
const FRAMING_LINES = /^(?:content-length|transfer-encoding):.*/gim;
const PLAIN_FRAMING = /^(?:content-length: (?:0|[1-9]\d*)|transfer-encoding: chunked)$/i;

/**
 * Rewrites an HTTP/1 status line and its headers, in Latin-1, so that a strict parser accepts them. A valid head is
 * returned unchanged. A repaired head also closes its connection: if the end of the body was misjudged, the remaining
 * bytes must not be read as the answer to another request.
 */
export function mendHead(head: string): string {
  if (isPlain(head)) return head;
  const [statusLine = '', ...lines] = head
    .replace(/\r?\n[ \t]+/g, ' ')
    .split(/\r?\n/)
    .map((line) => line.replace(CONTROLS, ' '));
  const [, version, status] = STATUS_LINE.exec(statusLine) ?? [];
  if (!status) return head;
  const start = `HTTP/${version === '1.0' ? version : '1.1'} ${status}`;
  const fields = lines.flatMap(fieldsIn);
  const framing = framingOf(fields);
  const declared = valuesOf(fields, ...FRAMING);
  const isSound =
    `${statusLine} `.startsWith(`${start} `) &&
    head === written(statusLine, fields) &&
    declared.length <= 1 &&
    declared[0] === framing?.[1];
  if (isSound) return head;
  const others = fields.filter((field) => !isNamed(field, ...FRAMING, 'connection'));
  return written(`${start} `, [...others, ...(framing ? [framing] : []), ['connection', 'close']]);
}

/** Nearly every head is plainly sound, and need not be taken apart. */
function isPlain(head: string): boolean {
  const [framing, another] = head.match(FRAMING_LINES) ?? [];
  return WELL_FORMED.test(head) && !another && (!framing || PLAIN_FRAMING.test(framing));
}

/** Parses a header line. Returns an empty list if the line has no valid name. */
function fieldsIn(line: string): HeaderField[] {
  const colon = line.indexOf(':');
  const name = line.slice(0, colon).trim();
  return colon > 0 && NAME.test(name) ? [[name, line.slice(colon + 1)]] : [];
}

/** The one header that says where the body ends (RFC 9112, 6.3). Without one, it ends with the connection. */
function framingOf(fields: HeaderField[]): HeaderField | undefined {
  const listed = (name: string): string[] =>
    valuesOf(fields, name).flatMap((value) => value.split(',').map((item) => item.trim()));
  if (listed('transfer-encoding').includes('chunked')) return ['transfer-encoding', 'chunked'];
  const lengths = listed('content-length').flatMap((value) => /^\+?0*(\d+)/.exec(value)?.[1] ?? []);
  const [length, other] = new Set(lengths);
  if (other) throw new Error('the answer has Content-Length headers that disagree, so its end is not known');
  return length ? ['content-length', length] : undefined;
}

function isNamed([name]: HeaderField, ...names: string[]): boolean {
  return names.includes(name.toLowerCase());
}

function valuesOf(fields: HeaderField[], ...names: string[]): string[] {
  return fields.filter((field) => isNamed(field, ...names)).map(([, value]) => value.trimStart().toLowerCase());
}

function written(statusLine: string, fields: HeaderField[]): string {
  return [statusLine, ...fields.map((field) => field.join(':')), '', ''].join('\r\n');
}
