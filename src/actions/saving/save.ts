import { ValidationError } from '../../errors/client.js';
import { storedName } from '../../fields/file.js';
import { Upload } from '../../fields/upload.js';
import type { Model } from '../../models/metadata.js';
import { own, type Row } from '../../models/values.js';
import { stepOf } from '../../registry/catalog.js';
import type { Field, RelationField, Resource, Save, Serializer } from '../../registry/compiled.js';
import type { Step } from '../../registry/conditions.js';
import { changeLinks, fromPrisma, insertRows, updateRow } from '../../store/writes.js';
import type { Session } from '../session.js';
import { unitOf } from '../unit.js';
import { type Children, Draft, startingRow } from '../validation/draft.js';
import { judgeNewRow } from '../validation/field-rules.js';
import { foreignKey } from '../validation/links.js';
import { checkUnique } from '../validation/uniques.js';
import { rawValue } from '../validation/validate.js';
import { permitChild } from './child-permissions.js';
import { destroyRows } from './destroy.js';
import { link, setLinks, unlink, without } from './relations.js';

/** A draft's data, sorted by where it is stored. */
interface Parts {
  readonly columns: Row;
  readonly links: { readonly steps: readonly Step[]; readonly rows: readonly Row[]; readonly name: string }[];
}

const modelOf = (draft: Draft): Model => draft.serializer.model as Model;

async function storeUpload(session: Session, field: Field | undefined, upload: Upload): Promise<string> {
  const name = storedName(upload, field?.kind === 'value' ? field.type.rules : {});
  unitOf(session).files.push(name);
  await session.runtime.storage.save(name, upload.bytes);
  return name;
}

async function sortData(session: Session, draft: Draft, extra: Row): Promise<Parts> {
  const model = modelOf(draft);
  const parts: Parts = { columns: {}, links: [] };
  const fieldOf = (source: string): Field | undefined =>
    [...draft.serializer.fields.values()].find((one) => one.input && one.source === source);
  for (const [source, value] of Object.entries({ ...draft.data, ...extra })) {
    if (value === undefined) continue;
    if (own(model.columns, source)) {
      parts.columns[source] = value instanceof Upload ? await storeUpload(session, fieldOf(source), value) : value;
      continue;
    }
    const field = fieldOf(source);
    const relation = own(model.relations, source);
    const isOverridden = source in extra;
    if (field?.kind === 'relation' && draft.children.has(field) && !isOverridden) continue;
    if (relation?.owner) {
      // Validation has set the columns for a row that it found.
      if (isOverridden || !field)
        Object.assign(parts.columns, foreignKey(relation.from, relation.to, value as Row | null));
    } else if (relation || field?.kind === 'relation') {
      const steps = relation
        ? [stepOf(session.runtime.registry.models, model, relation)]
        : (field as RelationField).steps;
      parts.links.push({ steps, rows: [value ?? []].flat() as Row[], name: field?.name ?? source });
    } else if (!field) throw new Error(`${model.name} has no field "${source}" to save.`);
  }
  return parts;
}

/** Values that were added after validation may break a unique rule too. */
async function recheckUniques(session: Session, draft: Draft, columns: Row): Promise<void> {
  const final = new Draft(draft.serializer, draft.input, draft.stored);
  Object.assign(final.data, columns);
  for (const rule of draft.serializer.uniques) {
    if (rule.columns.some(({ name }) => name in columns && columns[name] !== draft.data[name]))
      await checkUnique(session, rule, [final]);
  }
  if (!final.valid) throw new ValidationError(final.detail);
}

async function saveChild(session: Session, child: Draft, extra: Row): Promise<Row> {
  if (!(await permitChild(session, child))) return child.stored as Row;
  Object.assign(child.data, extra);
  return saveDraft(session, child);
}

async function removeChildren(
  session: Session,
  field: RelationField,
  row: Row,
  { kept, before }: Children,
): Promise<void> {
  const [step] = field.steps as [Step];
  const dropped = without(
    step,
    before,
    kept.flatMap(({ stored }) => (stored ? [stored] : [])),
  );
  if (field.onRemove === 'unlink' && step.relation.owner) return;
  if (field.onRemove === 'unlink') return unlink(session, step, row, dropped, field.name);
  for (const stored of dropped)
    await permitChild(session, new Draft(field.target as Serializer, undefined, stored), 'destroy');
  if (step.relation.joinTable) await unlink(session, step, row, dropped, field.name);
  await destroyRows(session, step.to, dropped);
}

/** For a relation whose key is not in the row itself, so that the row comes first. */
async function saveChildren(session: Session, field: RelationField, row: Row, children: Children): Promise<void> {
  const [step] = field.steps as [Step];
  const { relation } = step;
  await removeChildren(session, field, row, children);
  const pointing = relation.joinTable ? {} : foreignKey(relation.to, relation.from, row);
  const saved: Row[] = [];
  for (const child of children.kept) saved.push(await saveChild(session, child, pointing));
  const made = relation.joinTable ? [] : saved.filter((_, index) => !children.kept[index]?.stored);
  await link(session, step, row, without(step, saved, [...children.before, ...made]));
}

/** Stores a draft as it is, past the hooks. */
export async function storeDraft(session: Session, draft: Draft, extra: Row): Promise<Row> {
  const model = modelOf(draft);
  const { stored } = draft;
  const { columns, links } = await sortData(session, draft, extra);
  const nested = [...draft.children].filter(([field]) => !(field.source in extra));
  for (const [field, { kept }] of nested) {
    const { relation } = field.steps[0] as Step;
    if (relation.owner)
      Object.assign(
        columns,
        foreignKey(relation.from, relation.to, kept[0] ? await saveChild(session, kept[0], {}) : null),
      );
  }
  await recheckUniques(session, draft, columns);
  const row = stored
    ? await updateRow(session, model, stored, columns)
    : ((await insertRows(session, model, [columns]))[0] as Row);
  unitOf(session).record(model, stored ? 'updated' : 'created', row);
  for (const { steps, rows, name } of links) await setLinks(session, steps, row, !stored, rows, name);
  for (const [field, children] of nested) {
    await (field.steps[0]?.relation.owner ? removeChildren : saveChildren)(session, field, row, children);
  }
  return row;
}

/** Stores a valid draft: through the viewset's hook, then the serializer's, then as it is. */
export async function saveDraft(
  session: Session,
  draft: Draft,
  hooks: Pick<Resource, 'performCreate' | 'performUpdate'> = {},
  extra: Row = {},
): Promise<Row> {
  const model = modelOf(draft);
  const { serializer, stored } = draft;
  const { context } = session;
  const layers = stored ? [hooks.performUpdate, serializer.update] : [hooks.performCreate, serializer.create];
  const from =
    (index: number, given: Row): Save =>
    async (more = {}) => {
      const added = { ...given, ...more };
      const hook = layers[index];
      if (index === layers.length) return storeDraft(session, draft, added);
      if (!hook) return from(index + 1, added)();
      let saved: Row | undefined;
      const save: Save = async (last) => {
        saved = await from(index + 1, added)(last);
        return saved;
      };
      const answered = await hook({ row: stored as Row, data: { ...draft.data, ...added }, save }, context);
      if (saved) return saved;
      // The hook stored the row itself.
      if (!stored && !answered)
        throw new Error(`The create hook of ${serializer.name} must call save(), or answer the row that it made.`);
      const row = stored ?? fromPrisma(model, answered as Row);
      unitOf(session).record(model, stored ? 'updated' : 'created', row);
      return row;
    };
  const row = await from(0, extra)();
  await judgeNewRow(session, draft, row, (field) => rawValue(draft, field) !== undefined);
  return row;
}

/** Whether `insertAll` can store the draft: nothing of the application's runs between its validation and its row. */
export function isPlainInsert({ serializer, stored, children, unjudged }: Draft): boolean {
  return !stored && !serializer.validate && !serializer.create && children.size === 0 && unjudged.length === 0;
}

/** Stores many new rows, and their many-to-many links, in a few statements. */
export async function insertAll(session: Session, drafts: readonly Draft[]): Promise<Row[]> {
  if (!drafts[0]) return [];
  const model = modelOf(drafts[0]);
  const parts: Parts[] = [];
  for (const draft of drafts) parts.push(await sortData(session, draft, {}));
  const rows = await insertRows(
    session,
    model,
    parts.map(({ columns }) => ({ ...startingRow(model), ...columns })),
  );
  const joins = new Map<string, { step: Step; pairs: Row[][] }>();
  for (const [index, row] of rows.entries()) {
    unitOf(session).record(model, 'created', row);
    for (const { steps, rows: related, name } of parts[index]?.links ?? []) {
      const step = steps[0] as Step;
      if (!step.relation.joinTable) await setLinks(session, steps, row, true, related, name);
      else
        joins
          .set(name, joins.get(name) ?? { step, pairs: [] })
          .get(name)
          ?.pairs.push(...related.map((other) => [row, other]));
    }
  }
  for (const { step, pairs } of joins.values()) await changeLinks(session, step, 'add', pairs);
  return rows;
}
