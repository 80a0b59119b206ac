import type { State } from '../../storage/state.ts';
import { digest } from '../../system/digest.ts';

/** The cookies that have been signed out. The store keeps their digests, so they stay refused after a restart. */
export class SignOuts {
  readonly #digests = new Set<string>();

  constructor(private readonly state: State) {}

  async load(): Promise<void> {
    for await (const [key] of this.state.entries('')) this.#digests.add(key);
  }

  has(cookie: string): boolean {
    return this.#digests.has(digest(cookie));
  }

  /** The cookie is refused at once. Resolves when that is on disk. */
  add(cookie: string): Promise<void> {
    this.#digests.add(digest(cookie));
    return this.state.set(digest(cookie), true);
  }
}
