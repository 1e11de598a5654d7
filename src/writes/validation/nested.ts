// Objects inside an object: the rows of a nested write, and values that a plain serializer describes.
import type { ActionContext } from '../../context/action-context.js';
import { NON_FIELD_ERRORS } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { Column } from '../../models/metadata.js';
import { isPlainObject, own, type Row } from '../../models/values.js';
import type { KeyPart, ObjectField, RelationField, Serializer } from '../../registry/compiled.js';
import type { Step } from '../../registry/conditions.js';
import { foreignKey, isReverse } from '../../registry/foreign-keys.js';
import { ownColumns } from '../../registry/uniques.js';
import { ComputedValues } from '../../store/computed-values.js';
import { defaultSelection } from '../../store/default-selection.js';
import { columnsOfKey, findByColumns, identify, parseKey, rawKey, relatedRows } from '../../store/lookups.js';
import { isBlank } from './blanks.js';
import { assign, belongsElsewhere, linkableRows, quoted } from './links.js';
import { type GivenValue, type NestedInput, ValidatedInput } from './validated-input.js';

type Validate = (inputs: readonly ValidatedInput[]) => Promise<void>;

const itemsOf = (field: { many: boolean }, raw: unknown): unknown[] =>
  field.many ? (raw as unknown[]) : raw === null ? [] : [raw];

export async function validateObjects(
  context: ActionContext,
  field: ObjectField,
  values: readonly GivenValue[],
  validate: Validate,
): Promise<void> {
  const groups = values.map(({ input, raw }) => ({
    input,
    children: itemsOf(field, raw).map((item) => new ValidatedInput(field.target, item)),
  }));
  await validate(groups.flatMap(({ children }) => children));
  for (const { input, children } of groups) {
    if (!input.reportChildren(field, children)) continue;
    const output = new ComputedValues(context);
    // A Json column keeps the object as a read gives it.
    const objects = children.map(({ data }) =>
      field.operand ? output.plain(defaultSelection(field.target), data) : data,
    );
    await output.finish(objects);
    input.data[field.source] = field.many ? objects : objects[0];
  }
}

/** The field of the child's serializer that writes a part of its key, as a natural or composite key has. */
function writerOf(target: Serializer, part: KeyPart): string | undefined {
  return [...target.fields.values()].find((field) => field.input && ownColumns(field).includes(part.column))?.name;
}

/** One object of a nested field's input. */
interface NestedItem {
  readonly raw: unknown;
  /** Whether it names a row, and that row's key if the name could be one. */
  readonly named: boolean;
  readonly key: Row | undefined;
}

async function readItem(target: Serializer, many: boolean, parentKey: Row, raw: unknown): Promise<NestedItem> {
  const parts = target.key.filter(({ column }) => !(column.name in parentKey));
  // A lone child needs no name, so a key that its serializer does not have is one more unknown field.
  if (!many && !parts.some((part) => target.fields.has(part.name) || writerOf(target, part)))
    return { raw, named: false, key: undefined };
  const values = parts.map((part) => {
    const given = isPlainObject(raw) ? (own(raw, part.name) ?? own(raw, writerOf(target, part) ?? '')) : undefined;
    const writer = target.fields.get(writerOf(target, part) ?? '');
    return writer?.kind === 'relation' ? rawKey(writer.key, given)[0] : given;
  });
  const named = parts.length > 0 && values.every((value) => value !== undefined && value !== null);
  const key = named ? await parseKey(parts, values) : undefined;
  const inherited = target.key.flatMap(({ column: { name } }) => (name in parentKey ? [[name, parentKey[name]]] : []));
  return { raw, named, key: key && { ...key, ...Object.fromEntries(inherited) } };
}

/** The columns by which a child points at its parent. A new parent has no values for them yet. */
const parentKeyOf = ({ relation }: Step, { stored }: ValidatedInput): Row =>
  isReverse(relation) ? foreignKey(relation.to, relation.from, stored ?? {}) : {};

/** Makes an input of each item. One that names a missing row, or a row for the second time, is refused already. */
function addChildren(nested: NestedInput, items: readonly NestedItem[], find: (key: Row) => Row[]): void {
  const { parent, field, before, children } = nested;
  const [step] = field.steps as [Step];
  const target = field.target as Serializer;
  const parentKey = parentKeyOf(step, parent);
  const pointsAtParent = ({ name }: Column): boolean => name in parentKey;
  const presetFields = [...target.fields.values()].filter((one) => ownColumns(one).some(pointsAtParent));
  // Where input gives a new child its key, a key that no row has makes one.
  const hasNaturalKey = target.key.every((part) => writerOf(target, part) || pointsAtParent(part.column));
  const keyName = target.key[0]?.name ?? NON_FIELD_ERRORS;
  const related = new Set(before.map((row) => identify(step.to, row)));
  const taken = new Set<string>();
  for (const { raw, named, key } of items) {
    const found = key && find(key).find((row) => !belongsElsewhere(step, row, parent.stored));
    const stored = named ? found : field.many ? undefined : before[0];
    const child = new ValidatedInput(target, raw, stored, stored !== undefined && (named || parent.partial));
    child.within = nested;
    child.presetFields = presetFields;
    if (parent.stored) Object.assign(child.data, parentKey);
    if (stored) {
      const identity = identify(step.to, stored);
      if (taken.has(identity)) child.report(keyName, message('repeatedRow'));
      if (related.has(identity)) nested.kept.add(child);
      taken.add(identity);
    } else if (named && !hasNaturalKey) {
      child.report(keyName, message('noSuchRow', { value: quoted(own(raw as Row, keyName)) }));
    }
    children.push(child);
  }
  nested.dropped = before.filter((row) => !taken.has(identify(step.to, row)));
}

export async function validateChildren(
  context: ActionContext,
  field: RelationField,
  values: readonly GivenValue[],
  validate: Validate,
): Promise<void> {
  const [step] = field.steps as [Step];
  const target = field.target as Serializer;
  const related = await relatedRows(
    context,
    step,
    values.flatMap(({ input }) => (input.stored ? [input.stored] : [])),
  );
  const itemsByParent = new Map<NestedInput, NestedItem[]>();
  let storedParents = 0;
  for (const { input: parent, raw } of values) {
    const items: NestedItem[] = [];
    const before = (parent.stored && related[storedParents++]) || [];
    for (const item of isBlank(raw) && before.length === 0 ? [] : itemsOf(field, raw))
      items.push(await readItem(target, field.many, parentKeyOf(step, parent), item));
    const nested = {
      parent,
      field,
      before,
      children: [],
      kept: new Set<ValidatedInput>(),
      dropped: [],
    };
    parent.nested.set(field, nested);
    itemsByParent.set(nested, items);
  }
  const wholeKeys = [...itemsByParent.values()]
    .flat()
    .flatMap(({ key }) => (key && !Object.values(key).includes(undefined) ? [key] : []));
  const rows = { model: step.to, where: linkableRows(step) };
  const find = await findByColumns(context, rows, columnsOfKey(target.key), wholeKeys);
  for (const [nested, items] of itemsByParent) addChildren(nested, items, find);
  const families = [...itemsByParent.keys()];
  await validate(families.flatMap(({ children }) => children.filter((child) => child.valid)));
  for (const { parent, children } of families) {
    if (parent.reportChildren(field, children))
      assign(parent, field, field.many ? children.map((child) => child.merged) : (children[0]?.merged ?? null));
  }
}
