import { isDeepStrictEqual } from 'node:util';
import { followedContexts } from '../access/followed-actions.js';
import type { Column, Model, Models, Provider, Relation } from '../models/metadata.js';
import { memoize, own } from '../models/values.js';
import { all, plainOperand, type Rule, type Step } from './conditions.js';
import type { RuleDeclaration } from './declarations.js';
import type { ErrorLocation } from './error-location.js';
import type { Spelling } from './names.js';
import { type PathResolver, parseWhere } from './where.js';

export function targetOf({ models }: Models, relation: Relation): Model {
  return models[relation.target] as Model;
}

export function columnsOf(model: Model, names: readonly string[]): Column[] {
  return names.map((name) => model.columns[name] as Column);
}

export const keyColumns = memoize((model: Model): readonly Column[] => columnsOf(model, model.key?.columns ?? []));

export function stepOf(models: Models, from: Model, relation: Relation): Step {
  return { relation, from, to: targetOf(models, relation), readRules: [] };
}

/** Reaches every column and every live row. */
export function trustedAccess(models: Models): PathResolver {
  return {
    operand: (_model, column) => plainOperand(column),
    step: (from, relation): Step => ({ ...stepOf(models, from, relation), unscoped: true }),
  };
}

/** What one compilation shares between its versions: the models, and the numbering of what it makes. */
export class Compilation {
  readonly trusted: PathResolver;
  private lastId = 0;

  constructor(
    readonly models: Models,
    readonly provider: Provider,
    readonly spell: Spelling,
  ) {
    this.trusted = trustedAccess(models);
  }

  nextId(): number {
    return ++this.lastId;
  }

  model(name: string, location: ErrorLocation): Model {
    return own(this.models.models, name) ?? location.unknown('model', name, Object.keys(this.models.models));
  }

  rule(model: Model, declared: RuleDeclaration, location: ErrorLocation, access: PathResolver = this.trusted): Rule {
    const id = this.nextId();
    if (typeof declared === 'function') {
      const evaluate: Rule['evaluate'] = (context) => {
        const where = declared(context);
        let condition = parseWhere(model, where, access, location);
        for (const followed of followedContexts(context)) {
          const other = declared(followed);
          // Most rules never look at the action, and should not be in the statement twice.
          if (!isDeepStrictEqual(other, where))
            condition = all([condition, parseWhere(model, other, access, location)]);
        }
        return condition;
      };
      return { id, evaluate };
    }
    const fixed = parseWhere(model, declared, access, location);
    return { id, fixed, evaluate: () => fixed };
  }
}
