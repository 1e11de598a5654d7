// What other instances are told of a row's columns. Secrets and bulky values stay in this process.
import type { StoredValues } from '../context/runtime.js';
import type { Column, Model } from '../models/metadata.js';
import { hasSecretName } from '../models/secret-names.js';
import type { Row } from '../models/values.js';
import type { Registry } from '../registry/compiled.js';
import { toStored } from '../store/stored.js';
import { watchersOf } from './watchers.js';

const TEXT_TYPES = /^(|(?:Tiny|Medium|Long)?Text|VarChar|Char|Citext)$/;

export function withheldColumns(registry: Registry, model: Model): Set<Column> {
  const writeOnly = [...registry.versions.values()]
    .flatMap(({ serializers }) => serializers.filter((one) => one.model === model))
    .flatMap(({ fields }) => [...fields.values()].flatMap((field) => (field.readable ? [] : [field.source])));
  // An event names its row by these.
  const identifying = watchersOf(registry, model.name).flatMap(({ lookup }) => [
    ...lookup.map(({ column }) => column.name),
    ...(model.key?.columns ?? []),
  ]);
  const foreignKeys = Object.values(model.relations).flatMap(({ owner, from }) => (owner ? from : []));
  const isWithheld = ({ name, type, list }: Column): boolean =>
    list ||
    type === 'Json' ||
    type === 'Bytes' ||
    (writeOnly.includes(name) && !model.key?.columns.includes(name)) ||
    hasSecretName(model.name, name, type);
  return new Set(
    Object.values(model.columns).filter(
      (column) => isWithheld(column) && !identifying.includes(column.name) && !foreignKeys.includes(column.name),
    ),
  );
}

/** Stands for a value that is withheld, so that a rule such as `{ passcode: null }` does not take it for none. */
function placeholder({ type, list, native }: Column, value: unknown): StoredValues[string] {
  if (value === null || list) return null;
  if (type === 'Json' || type === 'Bytes') return '00';
  if (type === 'String' && native?.name === 'Uuid') return '00000000-0000-0000-0000-000000000000';
  if (type === 'String' && TEXT_TYPES.test(native?.name ?? '')) return value === '' ? '' : '*';
  return type === 'Int' || type === 'BigInt' ? -1 : null;
}

export function publishedValues(columns: readonly Column[], withheld: ReadonlySet<Column>, row: Row): StoredValues {
  return Object.fromEntries(
    columns.map((column) => [column.name, (withheld.has(column) ? placeholder : toStored)(column, row[column.name])]),
  );
}
