// The field rules that a change must meet, beyond those that validation has tested.
import type { ActionContext } from '../context/action-context.js';
import { fieldForbidden } from '../errors/client.js';
import type { Relation } from '../models/metadata.js';
import { own } from '../models/values.js';
import { columnsOf } from '../registry/catalog.js';
import type { RelationField } from '../registry/compiled.js';
import { fixedRule, NEVER, type Rule, type Step } from '../registry/conditions.js';
import { equivalentSources } from '../registry/field-rules.js';
import type { RowChange, RuleCheck } from '../store/changes.js';
import { isSameValue } from '../store/stored.js';
import { formerParentChecks, parentChecks } from './parent-checks.js';
import type { ValidatedInput } from './validation/validated-input.js';

/** What it takes to change a relation's links. */
export type LinkField = Pick<RelationField, 'name' | 'steps' | 'farWriteRules'>;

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
  if (sources.length === 0 || Object.keys(fields).length === 0) return [];
  return [...new Set(sources.flatMap((source) => equivalentSources(model, source)))].flatMap((source) => {
    const { canWrite, createOnly } = own(fields, source) ?? {};
    const rule = createOnly && action === 'update' ? NO_ROW : canWrite;
    return rule ? [fieldCheck(rule, name ?? source)] : [];
  });
}

/** Linking or unlinking a row writes its own end of the relation, and a join row has two. */
export function farEndChecks(
  context: ActionContext,
  { name, steps, farWriteRules }: LinkField,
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

/** The other relations that a link changes too, as a project's composite key brings its organisation's with it. */
function impliedRelations({ model, before, after }: RowChange, link: Relation): string[] {
  const isKept = ({ from }: Relation): boolean =>
    before !== undefined &&
    columnsOf(model, from).every(
      (column) => after[column.name] !== undefined && isSameValue(column, after[column.name], before[column.name]),
    );
  return Object.values(model.relations)
    .filter((other) => other.owner && other !== link && other.from.every((name) => link.from.includes(name)))
    .flatMap((other) => (isKept(other) ? [] : [other.name]));
}

/** For a row whose foreign key the plan points at the row of another change. */
export function relinkChecks(context: ActionContext, change: RowChange, link: Relation, name: string): RuleCheck[] {
  const implied = impliedRelations(change, link);
  return [
    ...formerParentChecks(context, change, link, name),
    ...policyChecks(context, change, implied, name),
    ...parentChecks(context, change, implied, name),
  ];
}

/** The rules of the relations that the input's links change without naming them. */
function impliedChecks(context: ActionContext, { serializer, data }: ValidatedInput, change: RowChange): RuleCheck[] {
  const fields = [...serializer.fields.values()];
  return fields.flatMap(({ name, source }) => {
    const link = own(change.model.relations, source);
    if (!link?.owner || !data[source]) return [];
    const implied = impliedRelations(change, link);
    const stated = fields.flatMap((other) => {
      if (!other.input || !implied.includes(other.source)) return [];
      const rule = other.input.createOnly && change.before ? NO_ROW : other.input.canWrite;
      return rule ? [fieldCheck(rule, name)] : [];
    });
    return [...stated, ...policyChecks(context, change, implied, name)];
  });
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
  sent.push(...parentChecks(context, change, sources), ...impliedChecks(context, input, change));
  // A new row that its parent in the input points at starts with that one in its list.
  if (toParent?.owner && !stored) sent.push(...policyChecks(context, change, [toParent.opposite], within?.field.name));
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
