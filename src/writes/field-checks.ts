// The field rules that a change must meet, beyond those that validation has tested.
import type { ActionContext } from '../context/action-context.js';
import { fieldForbidden } from '../errors/client.js';
import { own } from '../models/values.js';
import type { RelationField } from '../registry/compiled.js';
import { fixedRule, NEVER, type Rule, type Step } from '../registry/conditions.js';
import { sameFact } from '../registry/field-rules.js';
import type { RowChange, RuleCheck } from '../store/changes.js';
import { parentChecks } from './parent-checks.js';
import type { ValidatedInput } from './validation/validated-input.js';

/** What it takes to change a relation's links. */
export type Linkage = Pick<RelationField, 'name' | 'steps' | 'farWriteRules'>;

const NO_ROW = fixedRule(NEVER);

const fieldCheck = (rule: Rule, name: string): RuleCheck => ({ rule, error: () => fieldForbidden(name) });

/** The policy's rules for the columns and relations that a change sets. `name` is the field to blame, if not theirs. */
export function policyChecks(
  context: ActionContext,
  { model, action }: RowChange,
  sources: readonly string[],
  name?: string,
): RuleCheck[] {
  const { fields } = context.policy(model);
  return [...new Set(sources.flatMap((source) => sameFact(model, source)))].flatMap((source) => {
    const { canWrite, createOnly } = own(fields, source) ?? {};
    const rule = createOnly && action === 'update' ? NO_ROW : canWrite;
    return rule ? [fieldCheck(rule, name ?? source)] : [];
  });
}

/** Linking or unlinking a row writes its own end of the relation, and a join row has two. */
export function farEndChecks(
  context: ActionContext,
  { name, steps, farWriteRules }: Linkage,
  change: RowChange,
): RuleCheck[] {
  const [step, through] = steps as [Step, Step?];
  if (step.relation.owner) return [];
  const ends = through ? [step.relation.opposite, through.relation.name] : [step.relation.opposite];
  return [
    ...farWriteRules.map((rule) => fieldCheck(rule, name)),
    ...policyChecks(context, change, ends, name),
    ...parentChecks(context, change, through ? ends : [], name),
  ];
}

/** For a new row, the rules of the fields that were sent. Validation has tested them on a stored one. */
export function inputChecks(context: ActionContext, input: ValidatedInput, change: RowChange): RuleCheck[] {
  const { serializer, stored, within, presetFields } = input;
  const sent = [...(stored ? [] : serializer.fields.values())].flatMap((field) => {
    const rule = field.input?.canWrite;
    return rule && input.rawValue(field) !== undefined && !presetFields.includes(field)
      ? [fieldCheck(rule, field.name)]
      : [];
  });
  // The list that a row is nested in is a field of the parent's input, and is tested there.
  const toParent = within?.field.steps[0]?.relation;
  const setByParent = toParent && !toParent.owner ? [toParent.opposite, ...toParent.to] : [];
  const sources = Object.keys(input.data).filter((source) => !setByParent.includes(source));
  sent.push(...parentChecks(context, change, sources));
  if (!within)
    return [
      ...sent,
      ...policyChecks(
        context,
        change,
        presetFields.map(({ source }) => source),
      ),
    ];
  return within.kept.has(input) ? sent : [...sent, ...farEndChecks(context, within.field, change)];
}
