// A policy's rule on a list, such as an organisation's `projects`, also holds where the rows write their own foreign key.
import type { ActionContext } from '../context/action-context.js';
import { fieldForbidden } from '../errors/client.js';
import type { Model, Relation } from '../models/metadata.js';
import { own } from '../models/values.js';
import { columnsOf, trustedAccess } from '../registry/catalog.js';
import type { Policy } from '../registry/compiled.js';
import { any, type Condition, NEVER, plainOperand, type Rule } from '../registry/conditions.js';
import type { RowChange, RuleCheck } from '../store/changes.js';

interface RuledParent {
  readonly relation: Relation;
  readonly rule: Rule;
}

/** By the child's policy. One object for each rule, so that the rows of a write are tested in one statement. */
const known = new WeakMap<Policy, RuledParent[]>();

/** The parent's rule as one on the child: it has no parent, or one that meets the rule. */
function parentRule(context: ActionContext, model: Model, relation: Relation): Rule | undefined {
  const step = trustedAccess(context.runtime.registry.models).step(model, relation);
  const stated = own(context.policy(step.to).fields, relation.opposite);
  if (!stated?.canWrite && !stated?.createOnly) return undefined;
  const { canWrite, createOnly } = stated;
  const hasNoParent = columnsOf(model, relation.from).map(
    (column): Condition => ({ kind: 'isNull', operand: plainOperand(column) }),
  );
  return {
    id: 0,
    evaluate: (hookContext) =>
      any([
        ...hasNoParent,
        { kind: 'some', step, where: canWrite && !createOnly ? canWrite.evaluate(hookContext) : NEVER },
      ]),
  };
}

function ruledParents(context: ActionContext, model: Model): RuledParent[] {
  const policy = context.policy(model);
  let parents = known.get(policy);
  if (!parents) {
    parents = Object.values(model.relations).flatMap((relation) => {
      const rule = relation.owner && parentRule(context, model, relation);
      return rule ? [{ relation, rule }] : [];
    });
    known.set(policy, parents);
  }
  return parents;
}

/** For the foreign keys among `sources` that change: the rules of the parents that the row leaves and joins. */
export function parentChecks(
  context: ActionContext,
  { model, action, values }: RowChange,
  sources: readonly string[],
  name?: string,
): RuleCheck[] {
  return ruledParents(context, model).flatMap(({ relation, rule }) => {
    const isNamed = [relation.name, ...relation.from].some((source) => sources.includes(source));
    const changes = isNamed && (action === 'delete' || relation.from.some((column) => column in values));
    return changes ? [{ rule, error: () => fieldForbidden(name ?? relation.name), holdsAfter: true }] : [];
  });
}

/** For a stored row that is pointed at another parent without a field of its own saying so: the rule of the one that it leaves. */
export function formerParentChecks(
  context: ActionContext,
  { model, before }: RowChange,
  relation: Relation,
  name: string,
): RuleCheck[] {
  const rule = before && parentRule(context, model, relation);
  return rule ? [{ rule, error: () => fieldForbidden(name) }] : [];
}
