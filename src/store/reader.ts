import { LRUCache } from 'lru-cache';
import type { Context } from '../access/context.js';
import type { Limits } from '../errors/limits.js';
import type { RepresentContext } from '../fields/field-type.js';
import type { Model } from '../models/metadata.js';
import type { Registry, Version } from '../registry/compiled.js';
import type { Rule } from '../registry/conditions.js';
import type { Budget } from './budget.js';
import type { Executor, ServerFacts, Statement } from './database/contracts.js';
import type { Dialect, Sql } from './dialects/dialect.js';
import { dialectOf } from './dialects/index.js';
import { type Encoder, encoderOf } from './encoding.js';
import type { PlanKey } from './plan-key.js';
import { SqlBuilder } from './sql/builder.js';

/** One caller's way into the store. */
export interface Reader extends RepresentContext {
  readonly store: Store;
  readonly executor: Executor;
  /** What hooks, rules and computed fields are given. */
  readonly hookContext: Context;
  readonly version: Version;
  readonly budget: Budget;
}

interface CachedPlan {
  /** The characters of its SQL. */
  readonly size: number;
}

const MOST_PLANS = 500;
const MOST_CHARACTERS = 2_000_000;

/** The plans of one running application. */
export class Store {
  readonly dialect: Dialect;
  private readonly encoders = new Map<Model, Encoder>();
  /** By a read's own shape: the rules that its statement turned out to need. */
  private readonly rules = new LRUCache<string, readonly Rule[]>({
    max: MOST_PLANS,
    maxSize: MOST_CHARACTERS,
    sizeCalculation: (_rules, key) => key.length,
  });
  /** By that shape together with the shapes that those rules have for a caller. */
  private readonly plans = new LRUCache<string, CachedPlan>({
    max: MOST_PLANS,
    maxSize: MOST_CHARACTERS,
    sizeCalculation: (plan, key) => plan.size + key.length,
  });

  constructor(
    readonly registry: Registry,
    readonly limits: Limits,
    /** Where the tables of models that name no schema are. */
    private readonly schema?: string,
    facts?: ServerFacts,
  ) {
    this.dialect = dialectOf(registry.provider, facts);
  }

  /** How the model's values are written. It may ask the database, once. */
  async encoder(executor: Executor, model: Model): Promise<Encoder> {
    const encoder = this.encoders.get(model) ?? (await encoderOf(this.dialect, executor, model));
    this.encoders.set(model, encoder);
    return encoder;
  }

  /** A statement that needs no plan but its SQL. */
  statement(planKey: PlanKey, build: (builder: SqlBuilder) => Sql): Statement {
    return this.plan(planKey, (newBuilder) => {
      const builder = newBuilder();
      return builder.finish(build(builder));
    })(planKey.values);
  }

  /** The plan for a shape, to which the rules that it needs are added. */
  plan<Plan extends CachedPlan>(planKey: PlanKey, make: (builder: () => SqlBuilder) => Plan): Plan {
    const outline = planKey.text;
    const rules = this.rules.get(outline);
    if (rules) {
      for (const rule of rules) planKey.addRule(rule);
      const known = this.plans.get(planKey.text);
      if (known) return known as Plan;
    }
    const plan = make(() => new SqlBuilder(this.registry, this.dialect, planKey, this.schema));
    this.rules.set(outline, [...planKey.rules.keys()]);
    this.plans.set(planKey.text, plan);
    return plan;
  }
}
