// The work of `action.link`: find the row to link, and link or unlink it.
import type { ActionContext } from '../context/action-context.js';
import { NON_FIELD_ERRORS, NotAuthenticated, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { columnType, createType } from '../fields/index.js';
import type { Column, Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import { columnsOf } from '../registry/catalog.js';
import type { Link } from '../registry/compiled.js';
import type { Step } from '../registry/conditions.js';
import { findByColumns, parseKey } from '../store/lookups.js';
import { copyRow } from '../store/stored.js';
import { linkRow } from '../writes/save.js';
import { belongsElsewhere, linkableRows, quoted } from '../writes/validation/links.js';
import { ValidatedInput } from '../writes/validation/validated-input.js';
import type { ModelRequest } from './parsed-request.js';

/** The key's columns, or else those of a unique constraint, that `values` fills. None if the client left them out. */
function identifyingColumns(model: Model, values: Row, action: string): readonly string[] {
  const candidates = [...(model.key ? [model.key] : []), ...model.uniques];
  const found = candidates.find(({ columns }) => columns.every((name) => (values[name] ?? null) !== null));
  const names = Object.keys(values);
  if (names.length > 0 && !candidates.some(({ columns }) => columns.some((name) => names.includes(name))))
    throw new Error(`The "to" of "${action}" must return the key or a unique column of ${model.name}.`);
  return found?.columns ?? [];
}

/** An input's field may take more than the column does, as text does for a UUID. */
async function isStorable(column: Column, value: unknown): Promise<boolean> {
  const { kind, rules } = columnType(column);
  if (!['integer', 'bigInteger', 'uuid'].includes(kind)) return true;
  return (await parseKey([{ name: column.name, column, type: createType(kind, rules) }], [value])) !== undefined;
}

async function mayExist(columns: readonly Column[], values: Row): Promise<boolean> {
  for (const column of columns) if (!(await isStorable(column, values[column.name]))) return false;
  return columns.length > 0;
}

/** It is read again, so a row that its policy hides is as missing as one that is not there. */
async function findTarget(context: ActionContext, { steps, unlinks }: Link, row: Row, values: Row): Promise<Row> {
  const [step, through] = steps as [Step, Step?];
  const model = (through ?? step).to;
  const names = identifyingColumns(model, values, context.hookContext.action);
  const rows = through ? { model } : { model, where: linkableRows(step) };
  const columns = columnsOf(model, names);
  const find = (await mayExist(columns, values)) && (await findByColumns(context, rows, columns, [values]));
  const [target] = find ? find(values) : [];
  if (target && (through || unlinks || !belongsElsewhere(step, target, row))) return target;
  const value = names.map((name) => quoted(values[name])).join(', ') || quoted(null);
  throw new ValidationError({ [NON_FIELD_ERRORS]: message('noSuchRow', { value }) });
}

export async function runLink(
  context: ActionContext,
  { listing }: ModelRequest,
  link: Link,
  row: Row,
  input: Row | undefined,
): Promise<void> {
  const { hookContext } = context;
  const values = link.to ? await link.to({ row: copyRow(row), input } as never, hookContext) : hookContext.user;
  if (!link.to && !values) throw new NotAuthenticated();
  const target = await findTarget(context, link, row, (values ?? {}) as Row);
  await linkRow(context, new ValidatedInput(listing.serializer, {}, row, true), link, target);
}
