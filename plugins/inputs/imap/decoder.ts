import { TextDecoder } from '@exodus/bytes/encoding.js';
import { decodeText } from 'busybird';

/**
 * The fewest bytes that can overrule a declared charset. A few characters of Chinese, Japanese or Korean can be valid
 * UTF-8 by chance.
 */
const FEWEST_TELLING_BYTES = 32;
const WESTERN_OR_UTF8 = /^(?:utf-8|windows-1252|iso-8859-15)$/;

/** A `TextDecoder` that trusts the bytes more than their declared charset, as busybird does for feeds and pages. */
export class MailDecoder extends TextDecoder {
  override decode(...args: Parameters<InstanceType<typeof TextDecoder>['decode']>): string {
    const [input, options] = args;
    const bytes = input instanceof ArrayBuffer ? new Uint8Array(input) : input;
    if (!(bytes instanceof Uint8Array) || options?.stream || this.fatal) return super.decode(...args);
    const isTelling = WESTERN_OR_UTF8.test(this.encoding) || bytes.length >= FEWEST_TELLING_BYTES;
    if (!isTelling || this.encoding.startsWith('utf-16')) return super.decode(...args);
    return decodeText(bytes, `text/plain; charset=${this.encoding}`);
  }
}
