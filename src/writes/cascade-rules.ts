// A cascade also takes the rows under a soft-deleted one. Their rules must see that parent, or nobody could delete them.
import type { Condition, Rule } from '../registry/conditions.js';

function throughDeletedParents(condition: Condition): Condition {
  if (condition.kind === 'not') return { ...condition, part: throughDeletedParents(condition.part) };
  if ('parts' in condition) return { ...condition, parts: condition.parts.map(throughDeletedParents) };
  if (condition.kind !== 'some' || !condition.step.relation.owner) return condition;
  return {
    ...condition,
    step: { ...condition.step, withDeleted: true },
    where: throughDeletedParents(condition.where),
  };
}

/** One object for each rule, so that the rows of a cascade are tested in one statement. */
const rules = new WeakMap<Rule, Rule>();

export function cascadeRule(rule: Rule): Rule {
  const widened: Rule = rules.get(rule) ?? {
    ...rule,
    evaluate: (context) => throughDeletedParents(rule.evaluate(context)),
  };
  rules.set(rule, widened);
  return widened;
}
