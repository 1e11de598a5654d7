// A field rule belongs to its column or relation, whichever serializer or version shows that.
import type { Model } from '../models/metadata.js';
import { own } from '../models/values.js';
import type { Compilation } from './catalog.js';
import type { Policy } from './compiled.js';
import { ALWAYS, all, type Rule } from './conditions.js';
import type { RuleDeclaration } from './declarations.js';
import type { ErrorLocation } from './error-location.js';

export type RuleKind = 'canRead' | 'canWrite';

/** The names that stand for the same fact as `source`: a relation and its foreign key are one. */
export function equivalentSources(model: Model, source: string): string[] {
  const relation = own(model.relations, source);
  if (relation) return [source, ...(relation.owner ? relation.from : [])];
  const holders = Object.values(model.relations).filter(({ owner, from }) => owner && from.includes(source));
  return [source, ...holders.map(({ name }) => name)];
}

/** The rules of an application's fields. The serializers of all versions are added before any of them compiles. */
export class FieldRules {
  private readonly compiled = new Map<Model, Map<RuleDeclaration, Rule>>();
  private readonly stated = new Map<string, Set<Rule>>();
  private readonly combined = new Map<string, Rule>();

  constructor(
    private readonly compilation: Compilation,
    private readonly policies: ReadonlyMap<string, Policy>,
  ) {}

  /** A declaration that several fields share is one rule, which a statement then tests once. */
  compile(model: Model, declared: RuleDeclaration, location: ErrorLocation): Rule {
    const rules = this.compiled.get(model) ?? new Map<RuleDeclaration, Rule>();
    const rule = rules.get(declared) ?? this.compilation.rule(model, declared, location);
    this.compiled.set(model, rules.set(declared, rule));
    return rule;
  }

  add(model: Model, source: string, kind: RuleKind, rule: Rule): void {
    const key = `${model.name} ${source} ${kind}`;
    if (rule.fixed !== ALWAYS) this.stated.set(key, (this.stated.get(key) ?? new Set<Rule>()).add(rule));
  }

  ofSerializers(model: Model, source: string, kind: RuleKind): Rule[] {
    const rules = equivalentSources(model, source).flatMap((name) => [
      ...(this.stated.get(`${model.name} ${name} ${kind}`) ?? []),
    ]);
    return [...new Set(rules)];
  }

  ofPolicy(model: Model, source: string): Policy['fields'][string][] {
    const { fields } = this.policies.get(model.name) as Policy;
    return equivalentSources(model, source).flatMap((name) => own(fields, name) ?? []);
  }

  /** All must hold. A rule of the field's own takes the place of other serializers', and never of the policy's. */
  of(model: Model, source: string, kind: RuleKind, ownRule?: Rule): Rule[] {
    const ofPolicy = this.ofPolicy(model, source).flatMap((rules) => rules[kind] ?? []);
    return [...ofPolicy, ...(ownRule ? [ownRule] : this.ofSerializers(model, source, kind))];
  }

  /** One rule that holds where they all do. */
  combine(rules: readonly Rule[]): Rule | undefined {
    if (rules.length < 2) return rules[0];
    const key = rules.map(({ id }) => id).join();
    const rule = this.combined.get(key) ?? {
      id: this.compilation.nextId(),
      evaluate: (context) => all(rules.map((one) => one.evaluate(context))),
    };
    this.combined.set(key, rule);
    return rule;
  }
}
