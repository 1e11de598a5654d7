import { ValidationError } from '../../errors/client.js';
import { storedName } from '../../fields/file.js';
import { Upload } from '../../fields/upload.js';
import type { Model } from '../../models/metadata.js';
import { own, type Row } from '../../models/values.js';
import { stepOf } from '../../registry/catalog.js';
import type { Field, RelationField, Resource, Save } from '../../registry/compiled.js';
import type { Step } from '../../registry/conditions.js';
import { changeLinks, fromPrisma, insertRows, updateRow } from '../../store/writes.js';
import type { Session } from '../session.js';
import { unitOf } from '../unit.js';
import { changesAnything } from '../validation/changes.js';
import { type Children, Draft, startingRow } from '../validation/draft.js';
import { judgeNewRow } from '../validation/field-rules.js';
import { foreignKey } from '../validation/links.js';
import { checkUnique } from '../validation/uniques.js';
import { rawValue } from '../validation/validate.js';
import { type Linkage, permitChild, permitLinks } from './child-permissions.js';
import { destroyRows } from './destroy.js';
import { link, setLinks, unlink, without } from './relations.js';

/** A draft's data, sorted by where it is stored. */
interface Parts {
  readonly columns: Row;
  readonly links: { readonly linkage: Linkage; readonly rows: readonly Row[] }[];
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
      // Write rules are for what the caller sent, and not for what the application adds.
      const farWriteRules = field?.kind === 'relation' && !isOverridden ? field.farWriteRules : [];
      const linkage = { steps, name: field?.name ?? source, farWriteRules };
      parts.links.push({ linkage, rows: [value ?? []].flat() as Row[] });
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

const storedRows = (drafts: readonly Draft[]): Row[] => drafts.flatMap(({ stored }) => (stored ? [stored] : []));
const pointsAtParent = ({ relation }: Step): boolean => !relation.owner && !relation.joinTable;

/** `isPart` says that the child is, or is made as, a part of its parent. */
async function saveChild(session: Session, step: Step, child: Draft, isPart: boolean, extra: Row = {}): Promise<Row> {
  const { stored } = child;
  if (stored && !(await changesAnything(session, child))) return stored;
  await permitChild(session, step, stored ? 'change' : 'create', { stored, isPart });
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
  const dropped = without(step, before, storedRows(kept));
  await permitLinks(session, field, dropped);
  if (field.onRemove === 'unlink') {
    // Where the row itself holds the key, storing it has unlinked the child.
    if (!step.relation.owner) await unlink(session, step, row, dropped, field.name);
    return;
  }
  for (const stored of dropped) await permitChild(session, step, 'delete', { stored, isPart: pointsAtParent(step) });
  if (step.relation.joinTable) await unlink(session, step, row, dropped, field.name);
  await destroyRows(session, step.to, dropped);
}

/** For a relation whose key is not in the row itself, so that the row comes first. */
async function saveChildren(session: Session, field: RelationField, row: Row, children: Children): Promise<void> {
  const [step] = field.steps as [Step];
  const reverse = pointsAtParent(step);
  await removeChildren(session, field, row, children);
  const adopted = new Set(without(step, storedRows(children.kept), children.before));
  await permitLinks(session, field, [...adopted]);
  const pointing = reverse ? foreignKey(step.relation.to, step.relation.from, row) : {};
  const made: Row[] = [];
  const linked: Row[] = [];
  for (const child of children.kept) {
    const isAdopted = child.stored !== undefined && adopted.has(child.stored);
    const saved = await saveChild(session, step, child, reverse && !isAdopted, pointing);
    if (!child.stored) made.push(saved);
    else if (isAdopted) linked.push(saved);
  }
  await permitLinks(session, field, made);
  await link(session, step, row, reverse ? linked : [...linked, ...made]);
}

/** For a relation whose key is in the row itself, so that the child comes first. Answers that key's columns. */
async function saveReferenced(session: Session, step: Step, { kept: [child] }: Children): Promise<Row> {
  return foreignKey(step.relation.from, step.relation.to, child ? await saveChild(session, step, child, false) : null);
}

async function storeWithRelations(session: Session, draft: Draft, extra: Row): Promise<Row> {
  const model = modelOf(draft);
  const { stored } = draft;
  const { columns, links } = await sortData(session, draft, extra);
  const nested = [...draft.children].filter(([field]) => !(field.source in extra));
  for (const [field, children] of nested) {
    const [step] = field.steps as [Step];
    if (step.relation.owner) Object.assign(columns, await saveReferenced(session, step, children));
  }
  await recheckUniques(session, draft, columns);
  const row = stored
    ? await updateRow(session, model, stored, columns)
    : ((await insertRows(session, model, [columns]))[0] as Row);
  unitOf(session).record(model, stored ? 'updated' : 'created', row);
  for (const { linkage, rows } of links) await setLinks(session, linkage, row, !stored, rows);
  for (const [field, children] of nested) {
    if (field.steps[0]?.relation.owner) await removeChildren(session, field, row, children);
    else await saveChildren(session, field, row, children);
  }
  return row;
}

/** Stores a draft as it is, past the hooks. A hook that catches its failure cannot commit half of it. */
export async function storeDraft(session: Session, draft: Draft, extra: Row): Promise<Row> {
  return unitOf(session).whole(() => storeWithRelations(session, draft, extra));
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
    for (const { linkage, rows: related } of parts[index]?.links ?? []) {
      const [step] = linkage.steps as [Step];
      if (!step.relation.joinTable) {
        await setLinks(session, linkage, row, true, related);
        continue;
      }
      await permitLinks(session, linkage, related);
      const join = joins.get(linkage.name) ?? { step, pairs: [] };
      join.pairs.push(...related.map((other) => [row, other]));
      joins.set(linkage.name, join);
    }
  }
  for (const { step, pairs } of joins.values()) await changeLinks(session, step, 'add', pairs);
  return rows;
}
