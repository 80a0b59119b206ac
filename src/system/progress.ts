const REDRAW_EVERY = 100;
const LOG_EVERY = 2000;

/** A line on standard error that is rewritten as work goes on. Off a terminal it shows nothing, unless `inLogs` is set. */
export class ProgressLine {
  #shownAt = 0;

  constructor(private readonly options: { inLogs?: boolean } = {}) {}

  show(text: string): void {
    const { isTTY } = process.stderr;
    if (!(isTTY || this.options.inLogs) || Date.now() - this.#shownAt < (isTTY ? REDRAW_EVERY : LOG_EVERY)) return;
    this.#shownAt = Date.now();
    process.stderr.write(isTTY ? `\r\x1b[K${text}` : `${text}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY && this.#shownAt > 0) process.stderr.write('\r\x1b[K');
  }
}
