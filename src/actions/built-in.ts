// The built-in actions, as DRF's mixins have them. Each runs once the caller is let in and the row is loaded.
import type { ActionContext } from '../context/action-context.js';
import { checkObjectPermissions, hasObjectPermissions } from '../context/permissions.js';
import { Conflict, NotFound } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Column } from '../models/metadata.js';
import type { Json, Row } from '../models/values.js';
import type { ActionKind, Serializer } from '../registry/compiled.js';
import { all } from '../registry/conditions.js';
import { withRow } from '../store/default-selection.js';
import { representKey } from '../store/lookups.js';
import { read, rowOf } from '../store/read.js';
import { ROW } from '../store/selection.js';
import { copyRow } from '../store/stored.js';
import { destroyRows, restoreRow, save } from '../writes/save.js';
import { atomically } from '../writes/transaction.js';
import { inputOf, validateOne } from '../writes/validate.js';
import { ValidatedInput } from '../writes/validation/validated-input.js';
import { assertAllValid, bulkItems, loadItems, validateAndSaveAll } from './bulk.js';
import type { ActionResult } from './contracts.js';
import { EventStream } from './events.js';
import { aggregateList } from './lists/aggregate.js';
import { exportList } from './lists/export.js';
import { list } from './lists/list.js';
import { keepUnderParent, withParent } from './nested-routes.js';
import { checkSingleton, lookupCondition, type ModelRequest } from './parsed-request.js';
import { represent, respondWithRow } from './respond.js';

type BuiltInAction = (context: ActionContext, request: ModelRequest, row: Row) => Promise<ActionResult>;

const retrieve: BuiltInAction = async (context, { resource, action, raw, model, scope, selection }) => {
  const needsRow = hasObjectPermissions(action);
  const where = all([await lookupCondition(resource, raw.lookup), scope]);
  const limit = resource.singleton ? 2 : undefined;
  const { rows } = await read(context, needsRow ? withRow(selection) : selection, { model, where, limit }, limit ?? 1);
  checkSingleton(resource, rows);
  const [output] = rows;
  if (!output) throw new NotFound();
  if (!needsRow) return { data: output as Json };
  await checkObjectPermissions(context, action, rowOf(model, output) as Row);
  const { [ROW]: _row, ...shown } = output;
  return { data: (selection.withRow ? output : shown) as Json };
};

const create: BuiltInAction = async (context, request) => {
  const body = request.body();
  const input = withParent(context, request, inputOf(body, request.action.input as Serializer));
  await validateOne(context, input, { form: body.form, saves: true });
  const [row] = await save(context, [input], request.resource);
  return respondWithRow(context, request, row as Row);
};

const update: BuiltInAction = async (context, request, stored) => {
  const { action, resource } = request;
  const body = request.body();
  const input = keepUnderParent(request, inputOf(body, action.input as Serializer, stored, action.partial));
  await validateOne(context, input, { form: body.form, saves: true });
  const [row] = await save(context, [input], resource);
  return respondWithRow(context, request, row as Row);
};

async function performDestroy(
  context: ActionContext,
  { resource, model }: ModelRequest,
  rows: readonly Row[],
): Promise<void> {
  if (!resource.performDestroy) return destroyRows(context, model, rows);
  for (const row of rows)
    await resource.performDestroy(
      { row: copyRow(row), destroy: () => destroyRows(context, model, [row]) },
      context.hookContext,
    );
}

const destroy: BuiltInAction = async (context, request, row) => {
  await performDestroy(context, request, [row]);
  return { data: representKey(context, request.resource.lookup, row) };
};

const restore: BuiltInAction = async (context, request, stored) => {
  const { resource, model, listing } = request;
  if (!stored[(context.policy(model).softDelete as Column).name]) throw new Conflict(message('notDeleted'));
  const serializer = resource.actions.get('partialUpdate')?.input ?? listing.serializer;
  await validateOne(context, new ValidatedInput(serializer, {}, stored, true), { restoring: true });
  return respondWithRow(context, request, await restoreRow(context, model, stored));
};

const bulkCreate: BuiltInAction = async (context, request) => {
  const inputs = bulkItems(context, request.body().data, request.raw.isImport).map((item) =>
    withParent(context, request, new ValidatedInput(request.action.input as Serializer, item)),
  );
  const rows = await validateAndSaveAll(context, inputs, request.resource);
  return { data: await represent(context, request, rows) };
};

const bulkUpdate: BuiltInAction = async (context, request) => {
  const inputs = (await loadItems(context, request)).map((input) => keepUnderParent(request, input));
  const rows = await validateAndSaveAll(context, inputs, request.resource);
  return { data: await represent(context, request, rows) };
};

const bulkDestroy: BuiltInAction = async (context, request) => {
  const inputs = await loadItems(context, request);
  assertAllValid(inputs);
  const rows = inputs.map(({ stored }) => stored as Row);
  await atomically(context, (writing) => performDestroy(writing, request, rows));
  return { data: rows.map((row) => representKey(context, request.resource.lookup, row)) };
};

export const builtInActions: Readonly<Record<Exclude<ActionKind, 'custom'>, BuiltInAction>> = {
  list: (context, request) => list(context, request),
  events: async (context, request) => ({ data: null, events: new EventStream(context, request) }),
  export: exportList,
  aggregate: (context, request) => context.budget.spendTime(() => aggregateList(context, request)),
  retrieve,
  create,
  update,
  partialUpdate: update,
  destroy,
  restore,
  bulkCreate,
  bulkUpdate,
  bulkDestroy,
};
