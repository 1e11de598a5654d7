// Asks at once what validating one input will ask field by field, which makes one round trip of it.
import type { ActionContext } from '../../context/action-context.js';
import type { Column } from '../../models/metadata.js';
import type { Row } from '../../models/values.js';
import type { Field, RelationField, UniqueRule } from '../../registry/compiled.js';
import { ownColumns } from '../../registry/uniques.js';
import { parseKey } from '../../store/lookups.js';
import { seemFree } from '../free-keys.js';
import { type EarlyLookups, type LookedUpKeys, lookUp } from './links.js';
import type { ValidatedInput } from './validated-input.js';

function givesLinks({ runtime }: ActionContext, field: Field, input: ValidatedInput): field is RelationField {
  if (field.kind !== 'relation' || field.write !== 'link' || input.presetFields.includes(field)) return false;
  const raw = input.rawValue(field);
  return field.many ? Array.isArray(raw) && raw.length <= runtime.limits.listItems : raw !== undefined && raw !== null;
}

/** What the column will hold unless a hook says otherwise. Undefined where that is not plain to see. */
async function likelyValue(fields: readonly Field[], input: ValidatedInput, column: Column): Promise<unknown> {
  const field = fields.find((one) => ownColumns(one).includes(column));
  const raw = field && input.rawValue(field);
  if (!field || (typeof raw !== 'string' && typeof raw !== 'number')) return undefined;
  const type = field.kind === 'value' ? field.type : undefined;
  const [part] =
    field.kind === 'relation' && field.steps[0]?.relation.to.join() === field.key[0]?.column.name ? field.key : [];
  const parser = type ?? part?.type;
  return parser && (await parseKey([{ name: field.name, column, type: parser }], [raw]))?.[column.name];
}

async function askIfFree(
  context: ActionContext,
  fields: readonly Field[],
  input: ValidatedInput,
  rule: UniqueRule,
): Promise<void> {
  const key: Row = {};
  for (const column of rule.columns) key[column.name] = await likelyValue(fields, input, column);
  if (!Object.values(key).includes(undefined)) await seemFree(context, input.model, rule, [key]);
}

export async function lookAhead(
  context: ActionContext,
  fields: readonly Field[],
  input: ValidatedInput,
): Promise<EarlyLookups | undefined> {
  const links = fields.filter((field) => givesLinks(context, field, input));
  const uniques = input.stored || !context.executor.beside ? [] : input.serializer.uniques;
  if (links.length + uniques.length < 2) return undefined;
  const [found] = await Promise.all([
    Promise.all(links.map((field) => lookUp(context, field, [{ input, raw: input.rawValue(field) }]))),
    ...uniques.map((rule) => askIfFree(context, fields, input, rule)),
  ]);
  return new Map(links.map((field, index) => [field, found[index]?.[0] as LookedUpKeys]));
}
