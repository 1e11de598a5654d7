// Relations that are written as keys. All the keys of one field are looked up together.
import { message } from '../../errors/message.js';
import type { Model } from '../../models/metadata.js';
import { isPlainObject, own, type Row } from '../../models/values.js';
import { columnsOf, targetOf } from '../../registry/catalog.js';
import type { KeyPart, RelationField } from '../../registry/compiled.js';
import { among, type Step } from '../../registry/conditions.js';
import { hidesRows } from '../../registry/policies.js';
import { ownColumns } from '../../registry/uniques.js';
import { findRows } from '../../store/read.js';
import { identityOf } from '../../store/stored.js';
import { byParts, identifyBy, parseKey, relatedRows } from '../rows.js';
import type { Session } from '../session.js';
import type { Draft, Entry } from './draft.js';

export const targetModel = (field: RelationField): Model => (field.steps.at(-1) as Step).to;

export const shown = (raw: unknown): string =>
  (typeof raw === 'object'
    ? JSON.stringify(raw, (_, item) => (typeof item === 'bigint' ? `${item}` : item))
    : String(raw)
  ).slice(0, 100);

/** The raw values of a key that comes alone or, as a read gives it, inside its object. */
export function rawKey(parts: readonly KeyPart[], item: unknown, acceptsObjects = true): unknown[] {
  if (isPlainObject(item) && (acceptsObjects || parts.length > 1)) return parts.map(({ name }) => own(item, name));
  return [item];
}

/** The rows with these keys that the caller may see, by `identifyBy`. */
export async function findByKeys(
  session: Session,
  model: Model,
  parts: readonly KeyPart[],
  keys: readonly Row[],
): Promise<Map<string, Row>> {
  const distinct = [...new Map(keys.map((key) => [identifyBy(parts, key), key])).values()];
  const rows = distinct.length > 0 ? await findRows(session, { model, where: byParts(parts, distinct) }) : [];
  return new Map(rows.map((row) => [identifyBy(parts, row), row]));
}

/** Whether linking this row would take it from another parent. */
export function belongsElsewhere({ relation, to }: Step, row: Row, parent: Row | undefined): boolean {
  if (relation.owner || relation.joinTable || relation.to.some((name) => row[name] === null)) return false;
  const columns = columnsOf(to, relation.to);
  return !parent || identityOf(columns, row) !== identityOf(columns, foreignKey(relation.to, relation.from, parent));
}

/** The values that make `columns` point at a row whose referenced columns are `references`. */
export function foreignKey(columns: readonly string[], references: readonly string[], row: Row | null): Row {
  return Object.fromEntries(columns.map((name, index) => [name, row ? row[references[index] as string] : null]));
}

/** Drops each entry that says "none" where a read says so too, so that what GET gave can be PUT and unlinks nothing hidden. */
export async function withoutUnchangedNone(
  session: Session,
  field: RelationField,
  entries: readonly Entry[],
): Promise<readonly Entry[]> {
  const [step] = field.steps as [Step];
  const isNone = ({ draft, raw }: Entry): boolean =>
    draft.stored !== undefined && (field.many ? Array.isArray(raw) && raw.length === 0 : raw === null);
  const doubtful = field.many || hidesRows(session.policy(step.to)) ? entries.filter(isNone) : [];
  const related = await relatedRows(
    session,
    step,
    doubtful.map(({ draft }) => draft.stored as Row),
  );
  const unchanged = new Set(doubtful.filter((_, index) => related[index]?.length === 0));
  return entries.filter((entry) => !unchanged.has(entry));
}

export async function resolveLinks(session: Session, field: RelationField, entries: readonly Entry[]): Promise<void> {
  const [step, through] = field.steps as [Step, ...Step[]];
  const wanted: { draft: Draft; items: unknown[]; keys: (Row | undefined)[] }[] = [];
  for (const { draft, raw } of entries) {
    const items = field.many ? (raw as unknown[]) : [raw];
    const keys: (Row | undefined)[] = [];
    for (const item of items) keys.push(await parseKey(field.key, rawKey(field.key, item, field.target !== undefined)));
    wanted.push({ draft, items, keys });
  }
  const found = await findByKeys(
    session,
    targetModel(field),
    field.key,
    wanted.flatMap(({ keys }) => keys.filter((key) => key !== undefined)),
  );
  for (const { draft, items, keys } of wanted) {
    const rows = keys.map((key) => key && found.get(identifyBy(field.key, key)));
    const bad = rows.findIndex((row) => !row || (!through && belongsElsewhere(step, row, draft.stored)));
    if (bad >= 0) {
      const value = shown(rawKey(field.key, items[bad]).length === 1 ? rawKey(field.key, items[bad])[0] : items[bad]);
      draft.refuse(field, keys[bad] ? message('noSuchRow', { value }) : message('notKey'));
    } else draft.data[field.source] = field.many ? [...new Set(rows)] : rows[0];
  }
}

/** A foreign key that is written as a plain column, or that comes back by a restore, must name a row as a link must. */
export async function checkForeignKeys(session: Session, drafts: readonly Draft[], always: boolean): Promise<void> {
  const { model, fields } = drafts[0]?.serializer ?? {};
  if (!model || !fields) return;
  for (const relation of Object.values(model.relations)) {
    const holds = (name: string): boolean => relation.from.includes(name);
    const isWritten = (draft: Draft): boolean => !(relation.name in draft.data) && Object.keys(draft.data).some(holds);
    const moved = relation.owner
      ? drafts.filter(
          (draft) =>
            always ||
            (isWritten(draft) && !draft.settled.some((one) => ownColumns(one).some(({ name }) => holds(name)))),
        )
      : [];
    const field =
      moved.length > 0 &&
      [...fields.values()].find((one) => (always || one.input) && ownColumns(one).some(({ name }) => holds(name)));
    if (!field) continue;
    const target = targetOf(session.runtime.registry.models, relation);
    const columns = columnsOf(target, relation.to);
    const pointing = moved
      .map((draft) => ({ draft, key: foreignKey(relation.to, relation.from, draft.merged) }))
      .filter(({ key }) => Object.values(key).every((value) => value !== null && value !== undefined));
    if (pointing.length === 0) continue;
    const rows = await findRows(session, {
      model: target,
      where: among(
        columns,
        pointing.map(({ key }) => Object.values(key)),
      ),
    });
    const found = new Set(rows.map((row) => identityOf(columns, row)));
    for (const { draft, key } of pointing) {
      if (!found.has(identityOf(columns, key)))
        draft.refuse(field, message('noSuchRow', { value: Object.values(key).join(', ') }));
    }
  }
}
