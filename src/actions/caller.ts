import { isDeepStrictEqual } from 'node:util';
import { authenticate } from '../access/authenticate.js';
import type { CallTarget } from '../access/calls.js';
import { type AnyUser, type CallOptions, type Context, callOptionKeys, type RequestInfo } from '../access/context.js';
import type { Authenticator, Identity } from '../access/contracts.js';
import { refusingCookies } from '../access/csrf.js';
import { ActionContext, type RequestState } from '../context/action-context.js';
import { type AppState, computeState } from '../context/app-state.js';
import { authenticationContext } from '../context/authentication.js';
import { loadState, withChallenge } from '../context/permissions.js';
import type { Runtime } from '../context/runtime.js';
import { checkOptions } from '../errors/options.js';
import type { Json } from '../models/values.js';
import type { Version } from '../registry/compiled.js';
import { Budget } from '../store/budget.js';
import { returnsList } from '../store/default-selection.js';
import { rawKey } from '../store/lookups.js';
import type { ActionRequest, CallerOptions } from './contracts.js';
import { withCurrentNames, withFirstNames } from './declared-names.js';
import { selectionFor } from './parse-selection.js';
import { parentOf } from './parsed-request.js';
import { perform } from './perform.js';

function named<T>(what: string, name: string, known: ReadonlyMap<string, T>): T {
  const found = known.get(name);
  if (!found) throw new Error(`There is no ${what} "${name}". Use one of: ${[...known.keys()].join(', ')}.`);
  return found;
}

function registeredName({ name, resources }: Version, viewSet: CallTarget): string {
  if (typeof viewSet === 'string') return viewSet;
  for (const resource of resources.values()) if (resource.declaration === viewSet) return resource.name;
  throw new Error(`call() got no viewset of version "${name}". Give it one that is registered, or its name.`);
}

/** Whoever makes one request, which may call several actions. */
export class Caller implements RequestState {
  readonly request: RequestInfo;
  readonly version: Version;
  readonly language: string;
  budget: Budget;
  private assumed: Promise<Identity | null> | undefined;
  private identities: Map<readonly Authenticator[], Promise<Identity | null>> | undefined;
  private states: { readonly identity: Identity | null; readonly state: Promise<AppState> }[] | undefined;
  private readonly vary: CallerOptions['vary'];
  private readonly refusesCookies: boolean;

  constructor(
    readonly runtime: Runtime,
    options: CallerOptions,
  ) {
    this.request = options.request;
    this.version = options.version;
    this.language = options.language;
    this.vary = options.vary;
    this.refusesCookies = options.refusesCookies === true;
    this.budget = new Budget(runtime.limits);
  }

  /** Skips authentication, as a script does. */
  assume(user: AnyUser | null): void {
    this.assumed = Promise.resolve(user && { user });
  }

  identify(authenticators: readonly Authenticator[]): Promise<Identity | null> {
    if (this.assumed) return this.assumed;
    this.identities ??= new Map();
    let identity = this.identities.get(authenticators);
    if (!identity) {
      const context = authenticationContext(new ActionContext(this, null));
      const asked = this.refusesCookies ? authenticators.map(refusingCookies) : authenticators;
      identity = authenticate(asked, this.request, context).catch((error: unknown) => {
        throw withChallenge(error, authenticators);
      });
      this.identities.set(authenticators, identity);
    }
    return identity;
  }

  stateOf(identity: Identity | null): Promise<AppState> | undefined {
    const compute = this.runtime.registry.state;
    if (!compute) return undefined;
    this.states ??= [];
    // Viewsets with authenticators of their own may find the same user again, or another.
    const known = this.states.find((one) => isDeepStrictEqual(one.identity, identity));
    if (known) return known.state;
    const state = computeState(compute, new ActionContext(this, identity).hookContext, this.vary);
    this.states.push({ identity, state });
    return state;
  }

  forgetIdentity(): void {
    this.states = undefined;
    this.identities = undefined;
  }

  renewBudget(): void {
    this.budget = new Budget(this.runtime.limits);
  }

  /** The context of code that runs outside any action, such as a hand-written resolver. */
  async context(): Promise<Context> {
    const { authenticators, state } = this.runtime.registry;
    const context = new ActionContext(this, await this.identify(authenticators));
    if (state) await loadState(context, authenticators);
    return context.hookContext;
  }

  async call(target: CallTarget, actionName: string, options: CallOptions, outer?: ActionContext): Promise<Json> {
    if (outer) checkOptions('context.call()', options, callOptionKeys);
    const resourceName = registeredName(this.version, target);
    const isTyped = target !== resourceName;
    const resource = named('viewset', resourceName, this.version.resources);
    const action = named(`action of "${resourceName}"`, actionName, resource.actions);
    if (action.kind === 'export')
      throw new Error('call() cannot run "export". Call "list", or download it through REST.');
    if (action.kind === 'events') throw new Error('call() cannot run "events". Subscribe through REST or GraphQL.');
    const { id, input, fields, expand, where, search, ordering, first = resource.listing?.pageSize, offset } = options;
    const request: ActionRequest = {
      lookup: rawKey(resource.lookup, id),
      parent: parentOf(this.version, resource, options.parent),
      body: () => ({ data: isTyped ? withCurrentNames(action.input, input) : input, form: false }),
      select: (output) => selectionFor(this.runtime, output, fields, expand, returnsList(action)),
      query: { where, search, ordering },
      aggregate: options,
      window: () => ({ first, offset }),
    };
    const { data } = await perform(this, resource, action, request, outer);
    return isTyped ? withFirstNames(action.output, data) : data;
  }
}
