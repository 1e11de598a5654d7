// Rows of output as the columns and cells of a table.
import type { FieldType } from '../../fields/field-type.js';
import { isPlainObject, type Json, own } from '../../models/values.js';
import type { Field } from '../../registry/compiled.js';
import type { Selection } from '../../store/selection.js';
import { escapeFormula } from './formulas.js';

export interface OutputColumn {
  readonly path: readonly string[];
  readonly field?: Field;
}

/** Whether a field's object gets a column for each of its own fields. */
type Flattens = (field: Field, selection: Selection) => boolean;

/** One column for each field, and for each field of a nested object, so that all rows have the same columns. */
export function tableColumns({ items }: Selection, flattens: Flattens = () => true): OutputColumn[] {
  return items.flatMap((item): OutputColumn[] => {
    if (!('field' in item)) return [{ path: [item.as] }];
    const { field, selection } = item;
    if (field.kind === 'value' || field.many || !selection || !flattens(field, selection))
      return [{ path: [item.as], field }];
    return tableColumns(selection, flattens).map((column) => ({ ...column, path: [item.as, ...column.path] }));
  });
}

export function valueAt(row: Json, { path }: OutputColumn): Json {
  let value: unknown = row;
  for (const name of path) value = isPlainObject(value) ? own(value, name) : null;
  return (value ?? null) as Json;
}

export const holdsJson = (type: FieldType | undefined): boolean => type?.scalar === 'JSON' || type?.kind === 'list';

export function cellText(value: Json): string {
  if (value === null) return '';
  return typeof value === 'string' ? escapeFormula(value) : JSON.stringify(value);
}

/** Readers that guess another separator must still find the same cells. */
export const CSV_OPTIONS = { record_delimiter: 'windows', quoted_match: /[\r\n;\t]/ } as const;
