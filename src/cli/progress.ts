const REDRAW_EVERY = 100;

/** A line on standard error that is rewritten as work goes on. Off a terminal it shows nothing. */
export class Progress {
  #drawnAt = 0;

  show(text: string): void {
    if (!process.stderr.isTTY || Date.now() - this.#drawnAt < REDRAW_EVERY) return;
    this.#drawnAt = Date.now();
    process.stderr.write(`\r\x1b[K${text}`);
  }

  clear(): void {
    if (this.#drawnAt > 0) process.stderr.write('\r\x1b[K');
  }
}
