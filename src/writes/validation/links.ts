// Relations that are written as keys. All the keys of one field are looked up together.
import type { ActionContext } from '../../context/action-context.js';
import { message } from '../../errors/message.js';
import type { Relation } from '../../models/metadata.js';
import type { Row } from '../../models/values.js';
import { columnsOf, targetOf } from '../../registry/catalog.js';
import type { Field, RelationField } from '../../registry/compiled.js';
import { ALWAYS, all, any, type Condition, plainOperand, type Step } from '../../registry/conditions.js';
import { foreignKey, isReverse, linkValues, relationsSharing } from '../../registry/foreign-keys.js';
import { hidesRows } from '../../registry/policies.js';
import { ownColumns } from '../../registry/uniques.js';
import { columnsOfKey, findByColumns, parseKey, rawKey } from '../../store/lookups.js';
import { identityOf, isSameValue } from '../../store/stored.js';
import type { GivenValue, ValidatedInput } from './validated-input.js';

/** A client's value, for a message. */
export const quoted = (raw: unknown): string =>
  (typeof raw === 'object'
    ? JSON.stringify(raw, (_, item) => (typeof item === 'bigint' ? `${item}` : item))
    : String(raw)
  ).slice(0, 100);

/** Whether linking this row would take it from another parent. */
export function belongsElsewhere({ relation, to }: Step, row: Row, parent: Row | undefined): boolean {
  if (!isReverse(relation) || relation.to.some((name) => row[name] === null)) return false;
  const columns = columnsOf(to, relation.to);
  return !parent || identityOf(columns, row) !== identityOf(columns, foreignKey(relation.to, relation.from, parent));
}

/** The rows that an input may name along a step. One whose parent is hidden is missing, or naming it would confirm a guess. */
export function linkableRows({ relation, to, farReadRules }: Step): Condition {
  if (!farReadRules || !isReverse(relation)) return ALWAYS;
  return any([
    ...columnsOf(to, relation.to).map((column): Condition => ({ kind: 'isNull', operand: plainOperand(column) })),
    all(farReadRules.map((rule) => ({ kind: 'rule', rule }))),
  ]);
}

/** The relation of a field whose key is in the row itself. */
const ownRelation = (field: Field): Relation | undefined =>
  field.kind === 'relation' && ownColumns(field).length > 0 ? field.steps[0]?.relation : undefined;

/** Sets a value. A related row also sets the columns that point at it, for hooks and unique rules. */
export function assign(input: ValidatedInput, field: Field, value: unknown): void {
  input.data[field.source] = value;
  const relation = ownRelation(field);
  if (relation) Object.assign(input.data, linkValues(input.model, relation, value as Row | null));
}

/** The key that a read gives from the row's own columns. It is no change, even where no row has it. */
function isStoredKey(
  context: ActionContext,
  field: RelationField,
  input: ValidatedInput,
  key: Row | undefined,
): boolean {
  const relation = ownRelation(field);
  const [step] = field.steps as [Step];
  if (!relation || !input.stored || !key || input.hiddenFields.includes(field) || hidesRows(context.policy(step.to)))
    return false;
  const stored = foreignKey(relation.to, relation.from, input.stored);
  return field.key.every(({ column }) => isSameValue(column, key[column.name], stored[column.name]));
}

export interface LookedUpKeys {
  readonly input: ValidatedInput;
  readonly items: readonly unknown[];
  readonly keys: readonly (Row | undefined)[];
  readonly rows: readonly (Row | undefined)[];
}

/** Lookups that were made before their field's turn. */
export type EarlyLookups = ReadonlyMap<Field, LookedUpKeys>;

export async function lookUp(
  context: ActionContext,
  field: RelationField,
  values: readonly GivenValue[],
): Promise<LookedUpKeys[]> {
  const [step, through] = field.steps as [Step, ...Step[]];
  const wanted: { input: ValidatedInput; items: unknown[]; keys: (Row | undefined)[] }[] = [];
  for (const { input, raw } of values) {
    const items = field.many ? (raw as unknown[]) : [raw];
    const keys: (Row | undefined)[] = [];
    for (const item of items) keys.push(await parseKey(field.key, rawKey(field.key, item, field.target !== undefined)));
    wanted.push({ input, items, keys });
  }
  const allKeys = wanted.flatMap(({ keys }) => keys.filter((key) => key !== undefined));
  const rows = through ? { model: through.to } : { model: step.to, where: linkableRows(step) };
  const find = await findByColumns(context, rows, columnsOfKey(field.key), allKeys);
  return wanted.map((one) => ({ ...one, rows: one.keys.map((key) => key && find(key)[0]) }));
}

export async function resolveLinks(
  context: ActionContext,
  field: RelationField,
  values: readonly GivenValue[],
  lookups: EarlyLookups | undefined,
  fillMissing: (found: LookedUpKeys[]) => Promise<LookedUpKeys[]>,
): Promise<void> {
  const early = lookups?.get(field);
  const [step, through] = field.steps as [Step, ...Step[]];
  // An earlier field's hook may have made a row that was missing.
  const isFound = values.length === 1 && early?.rows.every((row) => row !== undefined);
  const found = early && isFound ? [early] : await lookUp(context, field, values);
  for (const { input, items, keys, rows } of field.createMissing ? await fillMissing(found) : found) {
    const bad = rows.findIndex((row) => !row || (!through && belongsElsewhere(step, row, input.stored)));
    if (isStoredKey(context, field, input, keys[0])) {
      if (rows[0]) input.data[field.source] = rows[0];
    } else if (bad >= 0) {
      const parts = rawKey(field.key, items[bad]);
      const value = quoted(parts.length === 1 ? parts[0] : items[bad]);
      input.refuse(field, keys[bad] ? message('noSuchRow', { value }) : message('notKey'));
    } else assign(input, field, field.many ? [...new Set(rows)] : rows[0]);
  }
}

/** Foreign keys that share a column, as those within one tenant do, must agree on it. */
export function checkSharedColumns(input: ValidatedInput, field: Field): void {
  const { model, data, stored } = input;
  const relation = ownRelation(field);
  const target = relation && (data[field.source] as Row | null | undefined);
  if (!relation || !target) return;
  for (const [name, value] of Object.entries(linkValues(model, relation, target))) {
    for (const other of relationsSharing(model, relation.from, name)) {
      const isImplied = other.from.every((column) => relation.from.includes(column));
      const isLinked = !isImplied && stored && other.from.every((column) => stored[column] !== null);
      const otherTarget = data[other.name] as Row | null | undefined;
      const held = otherTarget
        ? linkValues(model, other, otherTarget)
        : otherTarget === undefined && isLinked && stored;
      const [column] = columnsOf(model, [name]);
      if (held && column && value !== undefined && held[name] !== undefined && !isSameValue(column, value, held[name]))
        input.refuse(field, message('sharedColumn', { column: name, relation: other.name }));
    }
  }
}

/** A foreign key that is written as a plain column, or that comes back by a restore, must name a row as a link must. */
export async function checkForeignKeys(
  context: ActionContext,
  inputs: readonly ValidatedInput[],
  restoring: boolean,
): Promise<void> {
  const { model, fields } = inputs[0]?.serializer ?? {};
  if (!model || !fields) return;
  for (const relation of Object.values(model.relations).filter(({ owner }) => owner)) {
    const holdsKey = (field: Field): boolean => ownColumns(field).some(({ name }) => relation.from.includes(name));
    const isWritten = ({ data, stored, hiddenFields, presetFields }: ValidatedInput): boolean =>
      !(relation.name in data) &&
      !presetFields.some(holdsKey) &&
      columnsOf(model, relation.from).some(
        (column) =>
          column.name in data &&
          (!stored || hiddenFields.some(holdsKey) || !isSameValue(column, data[column.name], stored[column.name])),
      );
    const field = [...fields.values()].find((one) => (restoring || one.input) && holdsKey(one));
    const pointing = (field ? inputs : [])
      .filter((input) => restoring || isWritten(input))
      .map((input) => ({ input, key: foreignKey(relation.to, relation.from, input.merged) }))
      .filter(({ key }) => Object.values(key).every((value) => value !== null && value !== undefined));
    if (pointing.length === 0) continue;
    const target = targetOf(context.runtime.registry.models, relation);
    // A restore leaves the link as it is, so the caller need not see its row.
    const rows = { model: target, visibility: restoring ? 'live' : 'visible' } as const;
    const find = await findByColumns(
      context,
      rows,
      columnsOf(target, relation.to),
      pointing.map(({ key }) => key),
    );
    for (const { input, key } of pointing) {
      if (!field || find(key).length > 0) continue;
      // Only what was sent is quoted, as the caller may not be allowed to read what is stored.
      const value = relation.from.flatMap((name) => (name in input.data ? [input.data[name]] : [])).join(', ');
      input.refuse(field, restoring ? message('parentMissing') : message('noSuchRow', { value }));
    }
  }
}
