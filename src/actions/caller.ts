import { authenticate } from '../access/authenticate.js';
import type { AnyUser, Context, RequestInfo } from '../access/context.js';
import type { Authenticator, Identity } from '../access/contracts.js';
import type { Version } from '../registry/compiled.js';
import { Budget } from '../store/budget.js';
import { withChallenge } from './admission.js';
import type { CallerOptions, Runtime } from './contracts.js';
import { authenticationContext, Session } from './session.js';

/** Whoever makes one request, which may call several actions. */
export class Caller {
  readonly request: RequestInfo;
  readonly version: Version;
  readonly language: string;
  budget: Budget;
  private assumed: Promise<Identity | null> | undefined;
  private identities: Map<readonly Authenticator[], Promise<Identity | null>> | undefined;

  constructor(
    readonly runtime: Runtime,
    options: CallerOptions,
  ) {
    this.request = options.request;
    this.version = options.version;
    this.language = options.language;
    this.budget = new Budget(runtime.limits);
  }

  /** Skips authentication, as a script does. */
  assume(user: AnyUser | null): void {
    this.assumed = Promise.resolve(user && { user });
  }

  /** Credentials are checked once, however many actions ask. */
  identify(authenticators: readonly Authenticator[]): Promise<Identity | null> {
    if (this.assumed) return this.assumed;
    this.identities ??= new Map();
    let identity = this.identities.get(authenticators);
    if (!identity) {
      const context = authenticationContext(new Session(this, null));
      identity = authenticate(authenticators, this.request, context).catch((error: unknown) => {
        throw withChallenge(error, authenticators);
      });
      this.identities.set(authenticators, identity);
    }
    return identity;
  }

  /** Makes the next action check the credentials again, as a stream must now and then. */
  forgetIdentity(): void {
    this.identities = undefined;
  }

  /** Starts the row budget afresh, for a caller that outlives one answer. */
  renewBudget(): void {
    this.budget = new Budget(this.runtime.limits);
  }

  /** The context of code that runs outside any action, such as a hand-written resolver. */
  async context(): Promise<Context> {
    return new Session(this, await this.identify(this.runtime.registry.authenticators)).context;
  }
}
