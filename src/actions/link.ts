// The work of `action.link`: find the row to link, and link or unlink it.
import type { ActionContext } from '../context/action-context.js';
import { NON_FIELD_ERRORS, NotAuthenticated, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import { columnsOf } from '../registry/catalog.js';
import type { Link } from '../registry/compiled.js';
import type { Step } from '../registry/conditions.js';
import { findByColumns } from '../store/lookups.js';
import { copyRow } from '../store/stored.js';
import { linkRow } from '../writes/save.js';
import { belongsElsewhere, linkableRows, quoted } from '../writes/validation/links.js';
import { ValidatedInput } from '../writes/validation/validated-input.js';
import type { ModelRequest } from './parsed-request.js';

/** The key's columns, or else those of a unique constraint, that `values` fills. */
function identifyingColumns(model: Model, values: Row, action: string): readonly string[] {
  const candidates = [...(model.key ? [model.key] : []), ...model.uniques];
  const found = candidates.find(({ columns }) => columns.every((name) => (values[name] ?? null) !== null));
  if (!found) throw new Error(`The "to" of "${action}" must return the key or a unique column of ${model.name}.`);
  return found.columns;
}

/** It is read again, so a row that its policy hides is as missing as one that is not there. */
async function findTarget(context: ActionContext, { steps, unlinks }: Link, row: Row, values: Row): Promise<Row> {
  const [step, through] = steps as [Step, Step?];
  const model = (through ?? step).to;
  const names = identifyingColumns(model, values, context.hookContext.action);
  const rows = through ? { model } : { model, where: linkableRows(step) };
  const [target] = (await findByColumns(context, rows, columnsOf(model, names), [values]))(values);
  if (target && (through || unlinks || !belongsElsewhere(step, target, row))) return target;
  const value = names.map((name) => quoted(values[name])).join(', ');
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
