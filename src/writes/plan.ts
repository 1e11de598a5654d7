// Validated input → the list of changes that it asks for. Nothing is stored here.

import type { ActionContext } from '../context/action-context.js';
import type { TypeRules } from '../fields/field-type.js';
import { storedName } from '../fields/file.js';
import { Upload } from '../fields/upload.js';
import type { Column, Model } from '../models/metadata.js';
import { memoize, own, type Row } from '../models/values.js';
import { stepOf } from '../registry/catalog.js';
import type { Field, Link, RelationField, Serializer } from '../registry/compiled.js';
import type { Step } from '../registry/conditions.js';
import { isReverse, linkValues } from '../registry/foreign-keys.js';
import { ownColumns } from '../registry/uniques.js';
import { type Change, hasValues, isRowChange, type RowChange, rowChange } from '../store/changes.js';
import { columnValue } from '../store/column-values.js';
import { blankRow, defaultValues, updateTimes } from '../store/defaults.js';
import { isSameValue } from '../store/stored.js';
import { farEndChecks, inputChecks, type LinkField, policyChecks, relinkChecks } from './field-checks.js';
import { parentChecks } from './parent-checks.js';
import { deletionMark, planDeletes } from './plan-deletes.js';
import { planLinks, pointAt, type Relink, relink, type WritePlanner } from './plan-links.js';
import { MissingRows } from './plan-missing-rows.js';
import { planOneLink } from './plan-one-link.js';
import { changesRow } from './validation/unchanged.js';
import type { ValidatedInput } from './validation/validated-input.js';

/** A validated input, and the values that the application lays over it. */
export interface RowToSave {
  readonly input: ValidatedInput;
  readonly extra: Row;
  /** Whether `extra` is all that is asked for, as in an action's `save`, so that the policy's field rules hold for it. */
  readonly isUnvalidated?: boolean;
  /** The columns of `extra` that the caller may not read. */
  readonly hiddenColumns?: readonly string[];
}

export interface WritePlan {
  readonly changes: readonly Change[];
  /** The changes of the rows that were asked for, in that order. */
  readonly roots: readonly RowChange[];
  readonly inputs: ReadonlyMap<RowChange, ValidatedInput>;
  /** Nested rows whose serializer has a save hook. What the hook then saves is planned in its turn. */
  readonly hooked: ReadonlyMap<Change, RelationField>;
}

interface RowPlanner extends WritePlanner {
  readonly hooked: Map<Change, RelationField>;
  readonly missing: MissingRows;
}

interface PlannedRow extends RowToSave {
  readonly change: RowChange;
}

export function planSave(context: ActionContext, rows: readonly RowToSave[]): Promise<WritePlan> {
  return plan(context, async (planner) => {
    await planMissingRows(planner, rows);
    const planned = rows.map((row) => ({ ...row, change: changeOf(planner, row) }));
    await planRows(planner, planned);
    for (const { change, extra } of planned.filter(({ isUnvalidated }) => isUnvalidated)) {
      const lists = change.relationsChange
        ? Object.keys(extra).filter((name) => own(change.model.relations, name)?.owner === false)
        : [];
      const columns = Object.keys(change.values);
      change.checks.push(
        ...policyChecks(context, change, [...columns, ...lists]),
        ...parentChecks(context, change, columns),
      );
    }
    return planned.map(({ change }) => change);
  });
}

export function planDestroy(context: ActionContext, model: Model, rows: readonly Row[]): Promise<WritePlan> {
  return plan(context, async ({ deletes }) => {
    for (const row of rows) deletes.push(rowChange('delete', model, row));
    return [];
  });
}

export function planRestore(context: ActionContext, model: Model, row: Row): Promise<WritePlan> {
  return plan(context, async ({ changes }) => {
    const change = rowChange('restore', model, row, deletionMark(context.policy(model), false));
    changes.push(change);
    return [change];
  });
}

export function planLink(context: ActionContext, input: ValidatedInput, link: Link, target: Row): Promise<WritePlan> {
  return plan(context, (planner) => planOneLink(planner, input, link, target));
}

async function plan(context: ActionContext, add: (planner: RowPlanner) => Promise<RowChange[]>): Promise<WritePlan> {
  const planner: RowPlanner = {
    context,
    changes: [],
    deletes: [],
    inputs: new Map(),
    hooked: new Map(),
    missing: new MissingRows(),
  };
  const roots = await add(planner);
  // Deletes are planned last, as they must know which rows move away, and go first, as they make room.
  const changes = [...(await planDeletes(context, planner.deletes, planner.changes)), ...planner.changes];
  const now = new Date();
  for (const change of changes) {
    if (!isRowChange(change) || change.cause === 'internal') continue;
    const { model, values, before } = change;
    const isTouched = hasValues(change) || change.relationsChange;
    const generated = before ? (isTouched ? updateTimes(model, values, now) : {}) : defaultValues(model, values, now);
    for (const [name, value] of Object.entries(generated)) setColumn(change, name, value, true);
    if (!before) Object.assign(change.after, { ...blankRow(model), ...change.after });
  }
  return { changes, roots, inputs: planner.inputs, hooked: planner.hooked };
}

/** A value that the row holds already is not written, so that the database keeps all that it has of it. */
function setColumn(change: RowChange, name: string, given: unknown, always = false): void {
  const { model, before } = change;
  const column = own(model.columns, name);
  if (!column || given === undefined || (!always && before && isSameValue(column, given, before[name]))) return;
  change.values[name] = columnValue(model, column, given);
  change.after[name] = change.values[name];
}

const writableFields = memoize(
  ({ fields }: Serializer) =>
    new Map([...fields.values()].reverse().flatMap((field) => (field.input ? [[field.source, field] as const] : []))),
);

const fieldOf = ({ serializer }: ValidatedInput, source: string): Field | undefined =>
  writableFields(serializer).get(source);

/** The values for the row's own columns. Validation has set those of the relations that its fields link. */
export function columnsToSave(input: ValidatedInput, extra: Row): Row {
  const { model, data } = input;
  const columns: Row = {};
  for (const values of [data, extra]) {
    for (const [source, value] of Object.entries(values)) {
      if (value === undefined) continue;
      const relation = own(model.relations, source);
      if (own(model.columns, source)) columns[source] = value;
      else if (relation?.owner && (values === extra || !fieldOf(input, source)))
        Object.assign(columns, linkValues(model, relation, value as Row | null));
      else if (!relation && !fieldOf(input, source))
        throw new Error(`${model.name} has no field "${source}". Leave it out of what you save.`);
    }
  }
  return columns;
}

/** A hook may save an upload into a private column that the serializer does not show. */
function uploadRules({ context }: RowPlanner, model: Model, name: string, field: Field | undefined): TypeRules {
  const file = context.runtime.registry.files.get(model.columns[name] as Column);
  return { ...(field?.kind === 'value' && field.type.rules), private: file?.private };
}

/** The change to the input's own row. */
function changeOf(planner: RowPlanner, { input, extra, hiddenColumns = [] }: RowToSave): RowChange {
  const { model, stored } = input;
  const change = rowChange(stored ? 'update' : 'create', model, stored);
  change.input = input;
  planner.inputs.set(change, input);
  // A value for a hidden column is written even if it is the stored one, or the outcome would confirm a guess.
  const sent = input.hiddenFields.filter(({ source }) => source in input.data);
  const hidden = [...hiddenColumns, ...sent.flatMap(ownColumns).map(({ name }) => name)];
  for (const [name, value] of Object.entries(columnsToSave(input, extra))) {
    const field = value instanceof Upload ? fieldOf(input, name) : undefined;
    const fileName = value instanceof Upload && storedName(value, uploadRules(planner, model, name, field));
    if (fileName) change.uploads.set(fileName, value);
    setColumn(change, name, fileName || value, hidden.includes(name));
  }
  change.checks.push(...inputChecks(planner.context, input, change), ...input.checks);
  return change;
}

/** Plans rows of one serializer together, level by level, so that changes which are alike follow each other. */
async function planRows(planner: RowPlanner, rows: readonly PlannedRow[]): Promise<void> {
  const fields = new Set(rows.flatMap(({ input }) => [...input.nested.keys()]));
  const holdsKey = (field: RelationField): boolean => field.steps[0]?.relation.owner === true;
  for (const field of fields) if (holdsKey(field)) await planChildren(planner, field, rows);
  for (const row of rows) {
    planner.missing.setForeignKeys(planner.context, row);
    planner.changes.push(row.change);
  }
  const sources = new Set(rows.flatMap(({ input, extra }) => [...Object.keys(input.data), ...Object.keys(extra)]));
  for (const source of sources)
    if (!own(rows[0]?.input.model.columns ?? {}, source)) await planLinksOf(planner, source, rows);
  for (const field of fields) if (!holdsKey(field)) await planChildren(planner, field, rows);
}

/** Plans the links that the rows give under one source, where the key is not in the row itself. */
async function planLinksOf(planner: RowPlanner, source: string, rows: readonly PlannedRow[]): Promise<void> {
  const { input: first } = rows[0] as PlannedRow;
  const relation = own(first.model.relations, source);
  const named = fieldOf(first, source);
  const field = named?.kind === 'relation' ? named : undefined;
  if (relation ? relation.owner : !field) return;
  const steps = relation
    ? [stepOf(planner.context.runtime.registry.models, first.model, relation)]
    : (field?.steps ?? []);
  const wanted = (isExtra: boolean) =>
    rows.flatMap(({ input, extra, change }) => {
      const value = isExtra
        ? extra[source]
        : source in extra || (field && input.nested.has(field))
          ? undefined
          : input.data[source];
      return value === undefined ? [] : [{ change, ...planner.missing.split([value ?? []].flat() as Row[]) }];
    });
  // A serializer's write rules are for what the caller sent, and not for what the application adds.
  const unruled: LinkField = { name: field?.name ?? source, steps, farWriteRules: [] };
  const [sent, added] = [wanted(false), wanted(true)];
  if (sent.length > 0) await planLinks(planner, field ?? unruled, sent);
  if (added.length > 0) await planLinks(planner, unruled, added);
}

async function planChildren(planner: RowPlanner, field: RelationField, parents: readonly PlannedRow[]): Promise<void> {
  const [step] = field.steps as [Step];
  const { relation, to: model } = step;
  const planned: PlannedRow[] = [];
  const relinks: Relink[] = [];
  for (const { input, extra, change: parent } of parents) {
    const nested = field.source in extra ? undefined : input.nested.get(field);
    if (!nested) continue;
    const added: (Row | RowChange)[] = [];
    for (const child of nested.children) {
      const isKept = nested.kept.has(child);
      const change = (await changesRow(planner.context, child))
        ? changeOf(planner, { input: child, extra: {} })
        : undefined;
      if (change) {
        const under = isKept || !child.stored ? relation.opposite : undefined;
        change.nested = { isPart: isReverse(relation) && under !== undefined, under };
        parent.relationsChange = true;
        planned.push({ input: child, extra: {}, change });
      }
      if (!isKept && !relation.owner) added.push(change ?? (child.stored as Row));
      if (!isKept && relation.owner && change) {
        pointAt(parent, relation.from, relation.to, change);
        parent.checks.push(...relinkChecks(planner.context, parent, relation, field.name));
      }
    }
    const deletes = field.onRemove === 'delete';
    for (const row of deletes ? nested.dropped : []) {
      const change = rowChange('delete', model, row);
      change.nested = { isPart: isReverse(relation), under: relation.opposite };
      change.checks.push(...farEndChecks(planner.context, field, change));
      planner.deletes.push(change);
      parent.relationsChange = true;
    }
    const staysLinked = relation.owner || (deletes && !relation.joinTable);
    relinks.push({ change: parent, added, dropped: staysLinked ? [] : nested.dropped });
  }
  const { unlinks, links } = relink(planner, field, relinks);
  planner.changes = planner.changes.concat(unlinks);
  await planRelatedRows(planner, field, planned);
  planner.changes = planner.changes.concat(links);
}

/** Rows whose serializer has a save hook only hold their place. */
async function planRelatedRows(planner: RowPlanner, field: RelationField, rows: readonly PlannedRow[]): Promise<void> {
  const serializer = field.createMissing?.serializer ?? field.target;
  if (!serializer?.create && !serializer?.update) return planRows(planner, rows);
  for (const { change } of rows) {
    planner.hooked.set(change, field);
    planner.changes.push(change);
  }
}

/** The rows that `createMissing` makes come first, so that those of one field share a statement. */
async function planMissingRows(planner: RowPlanner, rows: readonly RowToSave[]): Promise<void> {
  const create = (input: ValidatedInput): RowChange => changeOf(planner, { input, extra: {} });
  for (const [field, created] of await planner.missing.resolve(planner.context, rows, create)) {
    await planRelatedRows(planner, field, created);
    // They have no path in the request's input at which an error could be reported.
    for (const { change } of created) if (!planner.hooked.has(change)) planner.inputs.delete(change);
  }
}
