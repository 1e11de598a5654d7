// The viewset's hook, then the serializer's, each of which wraps the rest of a save.
import type { ActionContext } from '../context/action-context.js';
import type { Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import type { Resource, Serializer } from '../registry/compiled.js';
import { type RowChange, rowChange } from '../store/changes.js';
import { byKeys } from '../store/lookups.js';
import { findRows } from '../store/read.js';
import { copyRow, isSameValue } from '../store/stored.js';
import { inputChecks } from './field-checks.js';
import type { RowToSave } from './plan.js';
import { recordStored } from './transaction.js';
import type { ValidatedInput } from './validation/validated-input.js';

export type ViewSetHooks = Pick<Resource, 'performCreate' | 'performUpdate'>;
type SaveHook = NonNullable<Serializer['update']>;

export const saveHooksOf = ({ stored, serializer }: ValidatedInput, viewSet: ViewSetHooks): SaveHook[] =>
  (stored ? [viewSet.performUpdate, serializer.update] : [viewSet.performCreate, serializer.create]).filter(
    (hook) => hook !== undefined,
  );

/** Takes in a row that the application has stored by itself, so that it is checked and announced all the same. */
export async function acceptStored(
  context: ActionContext,
  model: Model,
  before: Row | undefined,
  row: Row,
): Promise<RowChange> {
  const [after = row] = await findRows(context, { model, where: byKeys(model, [row]), visibility: 'all' });
  const altered = Object.values(model.columns).filter(
    (column) => !isSameValue(column, before?.[column.name], after[column.name]),
  );
  const change = rowChange(
    before ? 'update' : 'create',
    model,
    before,
    Object.fromEntries(altered.map(({ name }) => [name, after[name]])),
  );
  Object.assign(change.after, after);
  recordStored(context, [change]);
  return change;
}

async function runHooks(
  context: ActionContext,
  { input, extra }: RowToSave,
  [hook, ...rest]: readonly SaveHook[],
  save: (row: RowToSave) => Promise<Row>,
): Promise<Row> {
  if (!hook) return save({ input, extra });
  let saved: Row | undefined;
  const saveRest = async (more: Row = {}): Promise<Row> => {
    saved = await runHooks(context, { input, extra: { ...extra, ...more } }, rest, save);
    return copyRow(saved);
  };
  const row = (input.stored && copyRow(input.stored)) as Row;
  const result = await hook({ row, data: { ...input.data, ...extra }, save: saveRest }, context.hookContext);
  if (saved) return saved;
  const { model, serializer, stored } = input;
  if (!stored && !result)
    throw new Error(`The create hook of ${serializer.name} must call save(), or return the row that it made.`);
  const change = await acceptStored(context, model, stored, stored ?? (result as Row));
  change.checks.push(...inputChecks(context, input, change), ...input.checks);
  return change.after;
}

/** Runs each row's hooks up to their `save`, one inside the other, so that `saveAll` gets the rows together. */
export async function withSaveHooks(
  context: ActionContext,
  rows: readonly RowToSave[],
  viewSet: ViewSetHooks,
  saveAll: (rows: readonly RowToSave[]) => Promise<Row[]>,
): Promise<Row[]> {
  if (rows.every(({ input }) => saveHooksOf(input, viewSet).length === 0)) return saveAll(rows);
  const saved = new Map<ValidatedInput, Row>();
  const saveNow = async (ready: readonly RowToSave[]): Promise<void> => {
    const stored = ready.length > 0 ? await saveAll(ready) : [];
    for (const [index, { input }] of ready.entries()) saved.set(input, stored[index] as Row);
  };
  async function runFrom(index: number, ready: readonly RowToSave[]): Promise<void> {
    const row = rows[index];
    if (!row) return saveNow(ready);
    let restAreSaved = false;
    const result = await runHooks(context, row, saveHooksOf(row.input, viewSet), async (final) => {
      // Unwinds the stack, which a thousand hooks inside each other would overflow.
      await undefined;
      await (restAreSaved ? saveNow([final]) : runFrom(index + 1, [...ready, final]));
      restAreSaved = true;
      return saved.get(row.input) as Row;
    });
    if (!restAreSaved) await runFrom(index + 1, ready);
    saved.set(row.input, result);
  }
  await runFrom(0, []);
  return rows.map(({ input }) => saved.get(input) as Row);
}
