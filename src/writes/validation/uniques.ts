import type { ActionContext } from '../../context/action-context.js';
import type { MessageText } from '../../errors/client.js';
import { message, OwnMessage } from '../../errors/message.js';
import type { Row } from '../../models/values.js';
import type { UniqueRule } from '../../registry/compiled.js';
import type { Step } from '../../registry/conditions.js';
import { isReverse, nullForeignKey } from '../../registry/foreign-keys.js';
import { identify } from '../../store/lookups.js';
import { identityOf } from '../../store/stored.js';
import { findHolders } from '../free-keys.js';
import type { NestedInput, ValidatedInput } from './validated-input.js';

export function uniqueMessage({ message: own, fields, columns }: UniqueRule): MessageText {
  if (own !== undefined) return new OwnMessage(own, fields.length > 1 ? 'uniqueTogether' : 'unique');
  return fields.length > 1
    ? message('uniqueTogether', { fields: fields.map(({ name }) => name).join(', ') })
    : message(columns.length > 1 && fields.length === 0 ? 'constraint' : 'unique');
}

/** The columns that will hold the key of a parent which is not stored yet. */
function pendingColumns({ within }: ValidatedInput): readonly string[] {
  const relation = within?.field.steps[0]?.relation;
  return relation && isReverse(relation) && !within?.parent.stored ? relation.to : [];
}

/** The rows that a nested write drops, if they then give up their values under this rule. */
function freedRows(context: ActionContext, rule: UniqueRule, { field, dropped }: NestedInput): readonly Row[] {
  const [{ relation, to }] = field.steps as [Step];
  if (field.onRemove === 'delete') return rule.countsDeleted && context.policy(to).softDelete ? [] : dropped;
  const nulls = isReverse(relation) ? nullForeignKey(to, relation.to) : {};
  return rule.columns.some(({ name }) => name in nulls) ? dropped : [];
}

/**
 * The inputs that break the rule, against the table and against each other, as they will be once all are stored.
 * With `restoring`, stored values are checked as if they were new.
 */
export async function findDuplicates(
  context: ActionContext,
  rule: UniqueRule,
  inputs: readonly ValidatedInput[],
  { restoring = false, rowOf = (input: ValidatedInput): Row => input.merged } = {},
): Promise<ValidatedInput[]> {
  const model = inputs[0]?.model;
  const { columns } = rule;
  if (!model) return [];
  const families = [...new Set(inputs.flatMap(({ within }) => within ?? []))];
  const familyNumbers = new Map(families.map((family, index) => [family, index]));
  const candidates = inputs.flatMap((input) => {
    const row = rowOf(input);
    const known = columns.filter(({ name }) => !pendingColumns(input).includes(name));
    if (known.some(({ name }) => row[name] === null || row[name] === undefined)) return [];
    const isWhole = known.length === columns.length;
    const identity = (isWhole ? '' : `\0${familyNumbers.get(input.within as NestedInput)} `) + identityOf(known, row);
    const isNew = restoring || !input.stored || identityOf(columns, input.stored) !== identity;
    return [{ input, row, identity, isNew, isWhole }];
  });
  const wanted = candidates.filter(({ isNew, isWhole }) => isNew && isWhole).map(({ row }) => row);
  const find = await findHolders(context, model, rule, wanted);
  const rewritten = [
    ...inputs.flatMap(({ stored }) => (stored ? [stored] : [])),
    ...families.flatMap((family) => freedRows(context, rule, family)),
  ];
  const inWrite = new Set(rewritten.map((row) => identify(model, row)));
  const taken = new Set(candidates.filter(({ isNew }) => !isNew).map(({ identity }) => identity));
  return candidates
    .filter(({ row, identity, isNew, isWhole }) => {
      const isHeld =
        taken.has(identity) || (isWhole && find(row).some((other) => !inWrite.has(identify(model, other))));
      taken.add(identity);
      return isNew && isHeld;
    })
    .map(({ input }) => input);
}
