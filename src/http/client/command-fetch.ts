import type { Clock } from '../../system/clock.ts';
import { runCommand } from '../../system/command.ts';
import { unlessAborted } from '../../system/signals.ts';
import { isPrivateHost, refusal } from './guard.ts';
import { HttpResponse } from './response.ts';
import type { Exchange } from './transport.ts';

/** Chromium shows a text or JSON file in a `pre`, and XML in a viewer that keeps the source in a hidden element. */
const SHOWN_AS_TEXT =
  /^<html><head><meta name="color-scheme"[^<]*(?:<meta[^<]*)?<\/head><body><pre[^>]*>([^<]*)<\/pre>(?:<div class="json-formatter-container"><\/div>)?<\/body><\/html>\s*$/;
const SHOWN_AS_XML = /<div id="webkit-xml-viewer-source-xml">(.*)<\/div><div class="header">/s;
const ESCAPES: Record<string, string> = { '&lt;': '<', '&gt;': '>', '&amp;': '&', '&nbsp;': '\u00a0' };

/** Has a command fetch an address. The guard sees that address only, and not where the command goes from there. */
export async function fetchByCommand(
  command: readonly string[],
  { url, publicOnly, maxSize, signal }: Exchange,
  { folder = '.', clock }: { folder?: string; clock: Clock },
): Promise<HttpResponse> {
  if (publicOnly && (await unlessAborted(signal, isPrivateHost(url)))) throw refusal(url.hostname);
  const words = command.map((word) => (word === '{url}' ? url.href : word));
  const output = await runCommand({ command: words, maxSize }, { folder, signal, clock });
  if (output.length === 0) throw new Error(`${command[0]} printed nothing`);
  return new HttpResponse(url.href, 200, {}, withoutViewer(output));
}

/** The file itself, if a browser has printed the page in which it shows that file. */
function withoutViewer(output: Buffer): Buffer {
  if (!/<html[ >]/.test(output.toString('latin1', 0, 200))) return output;
  const page = output.toString();
  const text = SHOWN_AS_TEXT.exec(page)?.[1]?.replace(/&\w+;/g, (reference) => ESCAPES[reference] ?? reference);
  const source = text ?? (page.slice(0, 400).includes('xml-viewer-style') ? SHOWN_AS_XML.exec(page)?.[1] : undefined);
  return source === undefined ? output : Buffer.from(source);
}
