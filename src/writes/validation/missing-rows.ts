// `createMissing`: validates a new row for each slug that no row has. The rows are made when the input is saved.
import type { ActionContext } from '../../context/action-context.js';
import type { ErrorDetail } from '../../errors/client.js';
import type { Column, Model } from '../../models/metadata.js';
import { memoize, type Row } from '../../models/values.js';
import type { CreateMissing, Field, KeyPart, RelationField, Serializer } from '../../registry/compiled.js';
import type { Step } from '../../registry/conditions.js';
import { ownColumns } from '../../registry/uniques.js';
import { rowChange } from '../../store/changes.js';
import { findByColumns, identify, rawKey } from '../../store/lookups.js';
import { identityOf } from '../../store/stored.js';
import { farEndChecks, policyChecks } from '../field-checks.js';
import { authorizeFailingSave } from '../invalid-input.js';
import type { LookedUpKeys } from './links.js';
import { findDuplicates } from './uniques.js';
import { asLinkedRow, newRowOf, ValidatedInput } from './validated-input.js';

/** A slug that is taken once it is trimmed, or once a hook has changed it, names that row and is no error. */
const withoutUniques = memoize((serializer: Serializer): Serializer => ({ ...serializer, uniques: [] }));

function newInput(context: ActionContext, field: RelationField, column: Column, slug: unknown): ValidatedInput {
  const serializer = withoutUniques((field.createMissing as CreateMissing).serializer);
  const writer = [...serializer.fields.values()].find((one) => one.input && ownColumns(one).includes(column)) as Field;
  const input = new ValidatedInput(serializer, { [writer.name]: slug });
  const change = rowChange('create', input.model, undefined);
  const { relation } = field.steps.at(-1) as Step;
  // It starts with a link, so the rules of its own end of the relation hold.
  input.checks.push(
    ...(relation.owner
      ? policyChecks(context, change, [relation.opposite], field.name)
      : farEndChecks(context, field, change)),
  );
  return input;
}

/** For each valid input, the row to link: a stored one, or a new one. There is none where a row that is hidden is in the way. */
async function rowsToLink(
  context: ActionContext,
  { serializer, columns }: CreateMissing,
  inputs: readonly ValidatedInput[],
): Promise<(input: ValidatedInput) => Row | undefined> {
  const slugOf = ({ data }: ValidatedInput): string => identityOf(columns, data);
  const distinct = [...new Map(inputs.map((input) => [slugOf(input), input])).values()];
  const taken = new Set<ValidatedInput>();
  for (const rule of serializer.uniques)
    for (const input of await findDuplicates(context, rule, distinct)) taken.add(input);
  const keys = [...taken].map(({ data }) => data);
  const find = await findByColumns(context, { model: serializer.model as Model }, columns, keys, 'collation');
  const rows = new Map<string, Row | undefined>();
  for (const input of distinct) {
    const row = taken.has(input) ? find(input.data)[0] : asLinkedRow({ input, columns });
    // A caller who may not make the row must get the same refusal whether or not a hidden one exists.
    if (!row) await authorizeFailingSave(context, input, input.data);
    rows.set(slugOf(input), row);
  }
  return (input) => rows.get(slugOf(input));
}

/** The lookups with a row for each key that can have one. An input with a slug that breaks a rule is refused, and left out. */
export async function fillMissingRows(
  context: ActionContext,
  field: RelationField,
  found: readonly LookedUpKeys[],
  validate: (inputs: readonly ValidatedInput[]) => Promise<void>,
): Promise<LookedUpKeys[]> {
  const [{ column }] = field.key as [KeyPart];
  const { to: model } = field.steps.at(-1) as Step;
  const createMissing = field.createMissing as CreateMissing;
  // A slug that is unique only within a tenant may have found another tenant's row. It is looked up once the tenant is set.
  const lookups =
    createMissing.columns.length === 1
      ? found
      : found.map((lookup) => ({ ...lookup, rows: lookup.keys.map(() => undefined) }));
  const bySlug = new Map<string, ValidatedInput>();
  const inputsOf = ({ items, keys, rows }: LookedUpKeys): (ValidatedInput | undefined)[] =>
    keys.map((key, index) => {
      if (!key || rows[index]) return undefined;
      const slug = identityOf([column], key);
      const input = bySlug.get(slug) ?? newInput(context, field, column, rawKey(field.key, items[index])[0]);
      bySlug.set(slug, input);
      return input;
    });
  const missing = lookups.map(inputsOf);
  if (bySlug.size === 0) return [...lookups];
  await validate([...bySlug.values()]);
  const valid = [...bySlug.values()].filter((input) => input.valid);
  const rowOf = await rowsToLink(context, createMissing, valid);
  return lookups.flatMap((lookup, position) => {
    const inputs = missing[position] ?? [];
    const invalid = inputs.find((input) => input && !input.valid);
    if (invalid) {
      lookup.input.refuse(field, [...invalid.errors.values()].flat() as ErrorDetail);
      return [];
    }
    // Two slugs may come to mean one stored row, which must then be one object.
    const stored = new Map(lookup.rows.flatMap((row) => (row ? [[identify(model, row), row] as const] : [])));
    const rows = inputs.map((input, index) => {
      const row = input ? rowOf(input) : lookup.rows[index];
      return row && !newRowOf(row) ? (stored.get(identify(model, row)) ?? row) : row;
    });
    return [{ ...lookup, rows }];
  });
}
