import type { Context } from '../access/context.js';
import type { AuthenticationContext, Identity } from '../access/contracts.js';
import type { Model } from '../models/metadata.js';
import { own } from '../models/values.js';
import { trustedAccess } from '../registry/catalog.js';
import type { Policy, Version } from '../registry/compiled.js';
import { Place } from '../registry/faults.js';
import { parseWhere } from '../registry/where.js';
import type { Budget } from '../store/budget.js';
import type { Executor } from '../store/database/contracts.js';
import { findRows } from '../store/read.js';
import { type Reader, Store } from '../store/reader.js';
import { callWithin } from './call.js';
import type { Caller } from './caller.js';
import type { Runtime } from './contracts.js';
import { runEffect, type Unit } from './unit.js';

export interface Purpose {
  readonly resource: string;
  readonly name: string;
  readonly writes: boolean;
}

const SESSION = Symbol('session');
const NO_ACTION: Purpose = { resource: '', name: '', writes: false };
const stores = new WeakMap<Runtime['database'], Store>();

type OpenContext = { -readonly [Key in keyof Context]: Context[Key] } & { readonly [SESSION]: Session };

/** One action's dealings with the store. The application sees only its `context`. */
export class Session implements Reader {
  readonly store: Store;
  readonly version: Version;
  readonly context: OpenContext;
  executor: Executor;
  /** The write that is under way. */
  unit: Unit | undefined;

  constructor(
    readonly caller: Caller,
    identity: Identity | null,
    purpose = NO_ACTION,
  ) {
    const { runtime, request, version, language } = caller;
    const store = stores.get(runtime.database);
    this.store = store ?? new Store(runtime.registry, runtime.limits, runtime.database.schema);
    if (!store) stores.set(runtime.database, this.store);
    this.version = version;
    this.executor = runtime.database;
    this.context = {
      [SESSION]: this,
      user: identity?.user ?? null,
      auth: identity?.auth,
      request,
      version: version.name,
      language,
      resource: purpose.resource,
      action: purpose.name,
      writes: purpose.writes,
      db: runtime.database.prisma,
      afterCommit: (effect) => void (this.unit ? this.unit.effects.push(effect) : runEffect(this, effect)),
      actAs: (user) => {
        this.context.user = user;
      },
      call: (resource, action, options = {}) => callWithin(caller, resource, action, options, this),
    };
  }

  get runtime(): Runtime {
    return this.caller.runtime;
  }

  get budget(): Budget {
    return this.caller.budget;
  }

  runOn(executor: Executor, unit: Unit | undefined): void {
    this.executor = executor;
    this.context.db = executor.prisma;
    this.unit = unit;
  }

  policy(model: Model): Policy {
    return this.runtime.registry.policies.get(model.name) as Policy;
  }

  fileUrl(name: string): string {
    const url = this.runtime.storage.url(name);
    return url.startsWith('/') && !url.startsWith('//') ? this.caller.request.origin + url : url;
  }
}

export function sessionOf(context: Context): Session {
  return (context as OpenContext)[SESSION];
}

const authenticatorPlace = new Place('An authenticator');

export function authenticationContext(session: Session): AuthenticationContext {
  const { registry, counters } = session.runtime;
  return {
    db: session.context.db,
    userModel: registry.userModel,
    counters,
    async find(name, where, include = []) {
      const { models } = registry;
      const model = own(models.models, name) ?? authenticatorPlace.unknown('model', name, Object.keys(models.models));
      const access = trustedAccess(models);
      const steps = include.map((relation) =>
        access.step(
          model,
          own(model.relations, relation) ??
            authenticatorPlace.unknown('relation', relation, Object.keys(model.relations)),
        ),
      );
      // A soft-deleted user is gone, and cannot log in.
      const query = {
        model,
        where: parseWhere(model, where, access, authenticatorPlace),
        limit: 1,
        visibility: 'live',
      } as const;
      return (await findRows(session, query, steps))[0] ?? null;
    },
  };
}

export const authenticationContextOf = (context: Context): AuthenticationContext =>
  authenticationContext(sessionOf(context));
