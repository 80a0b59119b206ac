import type { Config } from '../../config/load.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { Tasks } from '../../system/tasks.ts';
import { askOrClaim, claimAsCommand, claimAsRouter, isForConfig } from './claim.ts';
import { answerRequests, type MailboxRequest, type OperationRequest } from './mailbox.ts';

/** How long a command lets its polls and deliveries finish when a router is waiting for the claim. */
const GRACE_IN_A_HURRY = 500;

interface ClaimHolderDeps {
  storage: StatusStorage;
  components: { config: Config };
  stopped: AbortSignal;
  answer(request: OperationRequest): Promise<object>;
  stop(grace: number): Promise<void>;
}

/** Takes the store's claim for one engine when it is needed, and holds it until the engine stops. */
export class ClaimHolder {
  /** The operations that are being carried out under the claim. */
  readonly #operations = new Tasks();
  #hasClaim = false;
  #hasGivenWay = false;

  constructor(private readonly deps: ClaimHolderDeps) {}

  /** True if the engine has stopped because a router wanted the claim. */
  get hasGivenWay(): boolean {
    return this.#hasGivenWay;
  }

  /** Rejects if another router has the claim. */
  async takeAsRouter(): Promise<void> {
    await claimAsRouter(this.deps.storage);
    this.#hasClaim = true;
  }

  /** Takes the claim if it is free. Resolves with whether this process has it. */
  async tryAsCommand(): Promise<boolean> {
    if (!this.#hasClaim && (await claimAsCommand(this.deps.storage))) this.holdAsCommand();
    return this.#hasClaim;
  }

  /** For a command that has got the claim: answers other commands, and stops the engine when a router wants the claim. */
  holdAsCommand(): void {
    if (this.#hasClaim) return;
    this.#hasClaim = true;
    const { deps } = this;
    const handle = async (request: MailboxRequest): Promise<object | undefined> => {
      if (request.kind === 'operation')
        return isForConfig(request, deps.components.config) ? deps.answer(request) : undefined;
      this.#hasGivenWay = true;
      await deps.stop(GRACE_IN_A_HURRY);
      return undefined;
    };
    answerRequests(deps.storage, handle, deps.stopped);
  }

  /** Runs an operation in the process that has the claim. If this process has the claim or can take it, it calls `work`. */
  async run(name: string, input: unknown, work: () => Promise<object>): Promise<object> {
    const { deps } = this;
    const answer = this.#hasClaim ? undefined : await askOrClaim(deps.storage, deps.components.config, name, input);
    if (answer) return answer;
    this.holdAsCommand();
    return this.#operations.track(work());
  }

  /** Resolves once the operations that are running in this process have ended. */
  settled(): Promise<void> {
    return this.#operations.settled();
  }
}
