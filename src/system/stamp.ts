import { statSync } from 'node:fs';

/** A text that changes whenever a file is written, replaced or removed. It is empty for a change after `notAfter`. */
export function stampOf(file: string, notAfter = Infinity): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(file);
    return Math.floor(ctimeMs) > notAfter ? '' : `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return 'missing';
  }
}
