import type { HostPauses } from '../../http/client/host-pauses.ts';
import type { PollReport, SourceHealth } from '../../plugin/router.ts';
import { messageOf } from '../../status/errors.ts';
import type { Clock } from '../../system/clock.ts';
import type { Limiter } from '../../system/limiter.ts';
import type { Logger } from '../../system/log.ts';
import type { ConfiguredFeed } from '../feeds/binding.ts';
import type { FeedPoller } from './feed-poller.ts';
import type { Probing } from './probing.ts';

/** Timers stand still while a machine sleeps, and another process may poll, so a long wait is checked this often. */
const LONGEST_WAIT = 10 * 60_000;

export interface PollingDeps {
  clock: Clock;
  pauses: HostPauses;
  probing: Probing;
}

/** Polls the feeds of one input when they are due or asked for. Polls of one feed never overlap. */
export class Polling {
  readonly #running = new Map<FeedPoller, Promise<PollReport>>();
  readonly #timers = new Map<FeedPoller, () => void>();
  #state: 'idle' | 'started' | 'stopped' = 'idle';

  constructor(
    private readonly pollers: FeedPoller[],
    private readonly limiter: Limiter,
    private readonly deps: PollingDeps,
    private readonly log: Logger,
  ) {}

  start(): void {
    if (this.#state !== 'idle') return;
    this.#state = 'started';
    for (const poller of this.#enabled) {
      this.#pollIfDue(poller);
      poller.silence?.start();
    }
  }

  async halt(): Promise<void> {
    this.#state = 'stopped';
    for (const cancel of this.#timers.values()) cancel();
    for (const poller of this.pollers) this.deps.probing.forget(poller);
    await Promise.all(this.pollers.map(({ silence }) => silence?.stop()));
  }

  async finish(): Promise<void> {
    await Promise.allSettled(this.#running.values());
  }

  /** One promise for each poller that is enabled. A poll that is in progress may have missed the news, so a new one follows it. */
  pollAll(only?: ReadonlySet<ConfiguredFeed>): Promise<PollReport>[] {
    const wanted = this.#enabled.filter(({ configured }) => only?.has(configured) ?? true);
    return wanted.map((poller) => this.#running.get(poller)?.then(() => this.#poll(poller)) ?? this.#poll(poller));
  }

  health(): Promise<SourceHealth[]> {
    return Promise.all(this.pollers.map((poller) => poller.health()));
  }

  get #enabled(): FeedPoller[] {
    return this.pollers.filter(({ isEnabled }) => isEnabled);
  }

  #poll(poller: FeedPoller, isProbe = false): Promise<PollReport> {
    const running = this.#running.get(poller);
    if (running) return running;
    const poll = this.deps.pauses
      .giveWay(poller.host, async () => (await poller.record()).succeededAt ?? 0)
      .catch(() => undefined)
      .then(() => this.#pollInSlot(poller, isProbe))
      .finally(() => {
        this.#running.delete(poller);
        this.#pollIfDue(poller);
      });
    this.#running.set(poller, poll);
    return poll;
  }

  /**
   * Polls within the limit on concurrent polls. A poll releases its slot early at a slow filter, or a few such polls
   * would block all other feeds.
   */
  async #pollInSlot(poller: FeedPoller, isProbe: boolean): Promise<PollReport> {
    let report: Promise<PollReport> | undefined;
    await this.limiter.run(poller.host, async () => {
      if (this.#state === 'stopped') return;
      await new Promise<void>((releaseSlot) => {
        report = poller.poll({ isProbe, onSlow: releaseSlot });
        report.then(
          () => releaseSlot(),
          () => releaseSlot(),
        );
      });
    });
    return report ?? poller.skip();
  }

  #pollIfDue(poller: FeedPoller): void {
    if (this.#state !== 'started') return;
    const wait = (delay: number): void => {
      this.#timers.get(poller)?.();
      if (this.#state === 'started')
        this.#timers.set(
          poller,
          this.deps.clock.after(delay, () => this.#pollIfDue(poller)),
        );
    };
    const check = async (): Promise<void> => {
      const delay = (await poller.due()) - this.deps.clock.now();
      await this.#tellProbing(poller);
      if (delay > 0) wait(Math.min(delay, LONGEST_WAIT));
      else if (!this.#running.has(poller)) await this.#poll(poller);
    };
    check().catch((error: unknown) => {
      if (this.#state !== 'started') return;
      this.log.error(`cannot tell when to poll: ${messageOf(error)}`);
      wait(LONGEST_WAIT);
    });
  }

  async #tellProbing(poller: FeedPoller): Promise<void> {
    const { mayBeOutage, failingSince: since = 0, succeededAt } = await poller.record();
    const probe = (): void => void this.#poll(poller, true).catch(() => undefined);
    if (this.#state !== 'started') return;
    this.deps.probing.note(poller, mayBeOutage ? { since, hasWorked: succeededAt !== undefined, probe } : undefined);
  }
}
