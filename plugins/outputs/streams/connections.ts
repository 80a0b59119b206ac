import type { Context } from 'busybird';

export interface Connection {
  beat(): void;
  /** Closes the connection cleanly, because the output is stopping. */
  end(): void;
}

/** The open connections of one output. They share one heartbeat timer, which runs only while a connection is open. */
export class Connections {
  readonly #open = new Set<Connection>();
  #cancelTimer: (() => void) | undefined;

  constructor(
    private readonly heartbeat: number,
    private readonly context: Context,
  ) {
    context.signal.addEventListener('abort', () => {
      for (const connection of this.#open) connection.end();
    });
  }

  /** Registers a connection, and returns a function that must be called once the connection has closed. */
  add(connection: Connection): () => void {
    if (this.context.signal.aborted) connection.end();
    if (this.#open.add(connection).size === 1) this.#schedule();
    return () => {
      if (this.#open.delete(connection) && this.#open.size === 0) this.#cancelTimer?.();
    };
  }

  #schedule(): void {
    this.#cancelTimer = this.context.clock.after(this.heartbeat, () => {
      this.#schedule();
      for (const connection of this.#open) connection.beat();
    });
  }
}
