// Objects inside an object: the rows of a nested write, and values that a plain serializer describes.
import { message } from '../../errors/message.js';
import { isPlainObject, own, type Row } from '../../models/values.js';
import type { KeyPart, ObjectField, RelationField, Serializer } from '../../registry/compiled.js';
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

export async function validateChildren(
  session: Session,
  field: RelationField,
  entries: readonly Entry[],
  validate: Validate,
): Promise<void> {
  const [step] = field.steps as [Step];
  const { relation, to: model } = step;
  const target = field.target as Serializer;
  const reverse = !relation.owner && !relation.joinTable;
  const settled = reverse
    ? [...target.fields.values()].filter((one) => ownColumns(one).some(({ name }) => relation.to.includes(name)))
    : [];
  const isNatural = target.key.every(
    (part) => writerOf(target, part) || (reverse && relation.to.includes(part.column.name)),
  );
  const related = await relatedRows(
    session,
    step,
    entries.flatMap(({ draft }) => (draft.stored ? [draft.stored] : [])),
  );

  const groups: { draft: Draft; before: Row[]; inherited: Row; items: Item[] }[] = [];
  for (const { draft, raw } of entries) {
    const inherited = reverse ? foreignKey(relation.to, relation.from, draft.stored ?? {}) : {};
    const items: Item[] = [];
    for (const item of itemsOf(field, raw)) items.push(await readItem(target, field.many, inherited, item));
    groups.push({ draft, before: (draft.stored && related.shift()) || [], inherited, items });
  }
  const keys = groups.flatMap(({ items }) =>
    items.flatMap(({ key }) => (key && !Object.values(key).includes(undefined) ? [key] : [])),
  );
  const found = await findByKeys(session, model, target.key, keys);

  const refused = new Set<Draft>();
  const families = groups.map(({ draft: parent, before, inherited, items }) => {
    const taken = new Set<string>();
    const kept = items.map(({ raw, named, key }) => {
      const row = key && found.get(identifyBy(target.key, key));
      const stored = named
        ? row && !belongsElsewhere(step, row, parent.stored)
          ? row
          : undefined
        : field.many
          ? undefined
          : before[0];
      const child = new Draft(target, raw, stored, stored !== undefined && (named || parent.partial));
      child.settled = settled;
      if (parent.stored) Object.assign(child.data, inherited);
      else if (reverse) child.awaits = { parent, columns: relation.to };
      const [part] = target.key;
      const isMissing = named && !stored && !isNatural;
      if (part && (isMissing || (stored && taken.has(identify(model, stored))))) {
        child.report(
          part.name,
          isMissing ? message('noSuchRow', { value: shown(own(raw as Row, part.name)) }) : message('repeatedRow'),
        );
        refused.add(child);
      }
      if (stored) taken.add(identify(model, stored));
      return child;
    });
    return { parent, before, kept };
  });
  await validate(families.flatMap(({ kept }) => kept.filter((child) => !refused.has(child))));
  for (const { parent, before, kept } of families) {
    if (!gather(parent, field, kept)) continue;
    parent.children.set(field, { kept, before });
    parent.data[field.source] = field.many ? kept.map((child) => child.merged) : (kept[0]?.merged ?? null);
  }
}
