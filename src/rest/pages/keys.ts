import { isPlainObject, type Json, own } from '../../models/values.js';
import type { KeyPart, Serializer, ValueField } from '../../registry/compiled.js';

export type JsonRow = Readonly<Record<string, Json>>;

export function asRow(value: Json | undefined): JsonRow | undefined {
  return isPlainObject(value) ? (value as JsonRow) : undefined;
}

export function displayText(value: Json | undefined): string {
  if (value === null || value === undefined) return '';
  return typeof value === 'object' ? JSON.stringify(value, null, 2) : String(value);
}

/** The readable field that shows a key's column. */
export function fieldShowing({ fields }: Serializer, { column }: KeyPart): ValueField | undefined {
  return [...fields.values()].find(
    (field): field is ValueField =>
      field.readable && field.kind === 'value' && field.operand?.kind === 'column' && field.operand.column === column,
  );
}

/** The name under which an object of the serializer holds a key's column, as a value or as a relation's key. */
export function nameOfPart(serializer: Serializer, part: KeyPart): string | undefined {
  const holder = [...serializer.fields.values()].find((field) => {
    if (field.kind !== 'relation' || !field.readable || field.steps.length !== 1 || field.key.length !== 1)
      return false;
    const { owner, from, to } = field.steps[0]?.relation ?? {};
    return owner && from?.[0] === part.column.name && to?.[0] === field.key[0]?.column.name;
  });
  return (fieldShowing(serializer, part) ?? holder)?.name;
}

/** The texts of some of a row's values, or undefined unless each is there and plain. */
export function textsAt(row: JsonRow, names: readonly (string | undefined)[]): string[] | undefined {
  const values = names.map((name) => (name === undefined ? undefined : own(row, name)));
  return values.every((value) => typeof value === 'string' || typeof value === 'number')
    ? values.map(String)
    : undefined;
}
