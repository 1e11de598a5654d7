// Objects inside an object: the rows of a nested write, and values that a plain serializer describes.
import { NON_FIELD_ERRORS } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { Column } from '../../models/metadata.js';
import { isPlainObject, own, type Row } from '../../models/values.js';
import type { Field, KeyPart, ObjectField, RelationField, Serializer } from '../../registry/compiled.js';
import type { Step } from '../../registry/conditions.js';
import { ownColumns } from '../../registry/uniques.js';
import { Answer } from '../../store/answer.js';
import { defaultSelection } from '../../store/default-selection.js';
import { identify, identifyBy, parseKey, relatedRows } from '../rows.js';
import type { Session } from '../session.js';
import { Draft, type Entry } from './draft.js';
import { belongsElsewhere, findByKeys, foreignKey, rawKey, shown } from './links.js';

export type Validate = (drafts: readonly Draft[]) => Promise<void>;

const itemsOf = (field: { many: boolean }, raw: unknown): unknown[] =>
  field.many ? (raw as unknown[]) : raw === null ? [] : [raw];

/** Reports the children's errors at their path, and answers whether there were none. */
function gather(parent: Draft, field: ObjectField | RelationField, children: readonly Draft[]): boolean {
  if (children.every((child) => child.valid)) return true;
  parent.report(field.name, field.many ? children.map((child) => child.detail) : (children[0]?.detail ?? {}));
  return false;
}

export async function validateObjects(
  session: Session,
  field: ObjectField,
  entries: readonly Entry[],
  validate: Validate,
): Promise<void> {
  const groups = entries.map(({ draft, raw }) => ({
    draft,
    children: itemsOf(field, raw).map((item) => new Draft(field.target, item)),
  }));
  await validate(groups.flatMap(({ children }) => children));
  for (const { draft, children } of groups) {
    if (!gather(draft, field, children)) continue;
    const answer = new Answer(session);
    // A Json column keeps the object as a read gives it.
    const values = children.map(({ data }) =>
      field.operand ? answer.plain(defaultSelection(field.target), data) : data,
    );
    await answer.finish(values);
    draft.data[field.source] = field.many ? values : values[0];
  }
}

/** The field of the child's serializer that writes a part of its key, as a natural or composite key has. */
function writerOf(target: Serializer, part: KeyPart): string | undefined {
  return [...target.fields.values()].find((field) => field.input && ownColumns(field).includes(part.column))?.name;
}

interface Item {
  readonly raw: unknown;
  /** Whether it names a row, and that row's key if the name could be one. */
  readonly named: boolean;
  readonly key: Row | undefined;
}

async function readItem(target: Serializer, many: boolean, inherited: Row, raw: unknown): Promise<Item> {
  const parts = target.key.filter(({ column }) => !(column.name in inherited));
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
  return { raw, named, key: key && { ...key, ...inherited } };
}

/** What the children of one nested field have in common. */
interface Nesting {
  readonly field: RelationField;
  readonly step: Step;
  readonly target: Serializer;
  /** Whether a child points at its parent. */
  readonly reverse: boolean;
  /** The child's fields that do so. */
  readonly settled: readonly Field[];
  /** Whether input gives a new child its key, so that a key which no row has makes one. */
  readonly hasNaturalKey: boolean;
}

function nestingOf(field: RelationField): Nesting {
  const [step] = field.steps as [Step];
  const target = field.target as Serializer;
  const reverse = !step.relation.owner && !step.relation.joinTable;
  const pointsAtParent = ({ name }: Column): boolean => reverse && step.relation.to.includes(name);
  const settled = [...target.fields.values()].filter((one) => ownColumns(one).some(pointsAtParent));
  const hasNaturalKey = target.key.every((part) => writerOf(target, part) || pointsAtParent(part.column));
  return { field, step, target, reverse, settled, hasNaturalKey };
}

/** One parent's input for the field. */
interface Family {
  readonly parent: Draft;
  readonly before: readonly Row[];
  /** The columns by which a child points at the parent. A new parent has no values for them yet. */
  readonly inherited: Row;
  readonly items: readonly Item[];
}

async function readFamilies(
  session: Session,
  { field, step, target, reverse }: Nesting,
  entries: readonly Entry[],
): Promise<Family[]> {
  const storedParents = entries.flatMap(({ draft }) => (draft.stored ? [draft.stored] : []));
  const related = await relatedRows(session, step, storedParents);
  const families: Family[] = [];
  for (const { draft: parent, raw } of entries) {
    const inherited = reverse ? foreignKey(step.relation.to, step.relation.from, parent.stored ?? {}) : {};
    const items: Item[] = [];
    for (const item of itemsOf(field, raw)) items.push(await readItem(target, field.many, inherited, item));
    families.push({ parent, before: (parent.stored && related.shift()) || [], inherited, items });
  }
  return families;
}

/** The row that an item changes: the one that it names, or else the lone child that is there. */
function storedRowOf(
  { field, step, target }: Nesting,
  { parent, before }: Family,
  { named, key }: Item,
  found: ReadonlyMap<string, Row>,
): Row | undefined {
  if (!named) return field.many ? undefined : before[0];
  const row = key && found.get(identifyBy(target.key, key));
  return row && !belongsElsewhere(step, row, parent.stored) ? row : undefined;
}

/** A draft for each item. One that names a missing row, or a row for the second time, is refused already. */
function draftChildren(nesting: Nesting, family: Family, found: ReadonlyMap<string, Row>): Draft[] {
  const { step, target } = nesting;
  const { parent } = family;
  const keyName = target.key[0]?.name ?? NON_FIELD_ERRORS;
  const taken = new Set<string>();
  return family.items.map((item) => {
    const stored = storedRowOf(nesting, family, item, found);
    const child = new Draft(target, item.raw, stored, stored !== undefined && (item.named || parent.partial));
    child.settled = nesting.settled;
    if (parent.stored) Object.assign(child.data, family.inherited);
    else if (nesting.reverse) child.awaits = { parent, columns: step.relation.to };
    if (stored) {
      const identity = identify(step.to, stored);
      if (taken.has(identity)) child.report(keyName, message('repeatedRow'));
      taken.add(identity);
    } else if (item.named && !nesting.hasNaturalKey) {
      child.report(keyName, message('noSuchRow', { value: shown(own(item.raw as Row, keyName)) }));
    }
    return child;
  });
}

export async function validateChildren(
  session: Session,
  field: RelationField,
  entries: readonly Entry[],
  validate: Validate,
): Promise<void> {
  const nesting = nestingOf(field);
  const families = await readFamilies(session, nesting, entries);
  const wholeKeys = families.flatMap(({ items }) =>
    items.flatMap(({ key }) => (key && !Object.values(key).includes(undefined) ? [key] : [])),
  );
  const found = await findByKeys(session, nesting.step.to, nesting.target.key, wholeKeys);
  const drafted = families.map((family) => ({ ...family, kept: draftChildren(nesting, family, found) }));
  await validate(drafted.flatMap(({ kept }) => kept.filter((child) => child.valid)));
  for (const { parent, before, kept } of drafted) {
    if (!gather(parent, field, kept)) continue;
    parent.children.set(field, { kept, before });
    parent.data[field.source] = field.many ? kept.map((child) => child.merged) : (kept[0]?.merged ?? null);
  }
}
