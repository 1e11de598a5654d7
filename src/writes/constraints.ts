// A constraint of the database that validation could not foresee, as the field error that it would have given.
import type { ActionContext } from '../context/action-context.js';
import type { ErrorDetail, MessageText } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Serializer } from '../registry/compiled.js';
import { ownColumns } from '../registry/uniques.js';
import type { ConstraintFailure } from '../store/database/contracts.js';
import { uniqueMessage } from './validation/uniques.js';

export function constraintMessage({ kind, name, columns }: ConstraintFailure): MessageText {
  const shown = name ?? (columns.length > 0 && `${kind === 'notNull' ? 'NOT NULL' : 'UNIQUE'} (${columns.join(', ')})`);
  return shown ? message('namedConstraint', { name: shown }) : message('constraint');
}

/** Undefined where the constraint is on no column that a field of the serializer writes. */
export async function constraintErrors(
  { runtime, store }: ActionContext,
  failure: ConstraintFailure,
  { model, fields, uniques }: Serializer,
): Promise<ErrorDetail | undefined> {
  if (!model || (failure.table ?? model.table) !== model.table) return undefined;
  // The failure has aborted the transaction, so the catalogue is read beside it.
  const needsCatalogue = failure.columns.length === 0 && failure.name !== undefined;
  const names = needsCatalogue
    ? await store.dialect.constraintColumns(runtime.database, model, failure)
    : failure.columns;
  const rule = uniques.find(
    ({ columns }) => columns.length === names.length && columns.every(({ dbName }) => names.includes(dbName)),
  );
  if (rule && failure.kind === 'unique' && !needsCatalogue) return { [rule.reportOn]: uniqueMessage(rule) };
  const writers = [...fields.values()].filter(
    (field) => field.input && ownColumns(field).some(({ dbName }) => names.includes(dbName)),
  );
  return writers.length > 0
    ? Object.fromEntries(writers.map(({ name }) => [name, constraintMessage(failure)]))
    : undefined;
}
