// What a cell means for the field of its column: a value, a list, JSON, or nothing.
import { ApiError, ValidationError } from '../../errors/client.js';
import type { Limits } from '../../errors/limits.js';
import type { FieldType } from '../../fields/field-type.js';
import { parseJson } from '../../fields/json-text.js';
import { refusal } from '../../fields/refusal.js';
import { isPlainObject } from '../../models/values.js';
import type { Field } from '../../registry/compiled.js';
import { isFileType } from '../../registry/file-columns.js';
import { BLANK_TEXT } from '../../writes/validation/blanks.js';
import { ownsRows, type Target } from './columns.js';
import { unescapeFormula } from './formulas.js';
import { type Cell, isEmpty } from './records.js';
import { type ColumnContext, type ReadValue, valueReader } from './values.js';

export interface CellContext extends ColumnContext {
  readonly creates: boolean;
  readonly limits: Limits;
}

/** Undefined leaves the field out. */
export type ReadCell = (cell: Cell) => unknown;

/** Without the apostrophe before a formula, and without the `="007"` by which programs keep Excel from making a number. */
export const plainText = (cell: string): string => /^="([^"]*)"$/.exec(cell)?.[1] ?? unescapeFormula(cell);

function readJson(cell: string, limits: Limits): unknown {
  try {
    return parseJson(cell, limits);
  } catch (error) {
    throw error instanceof ApiError ? new ValidationError(error.codedDetail) : error;
  }
}

/** The objects of a nested write without the keys of the rows that it owns, so that it makes copies of them. */
function withoutOwnedKeys(field: Field | undefined, value: unknown): unknown {
  if (field?.kind !== 'relation' || field.write !== 'nested' || !field.target) return value;
  if (Array.isArray(value)) return value.map((item) => withoutOwnedKeys(field, item));
  if (!isPlainObject(value)) return value;
  const { fields, key } = field.target;
  const isDropped = (name: string): boolean =>
    ownsRows(field) && key.some((part) => part.name === name) && !fields.get(name)?.input;
  const kept = Object.entries(value).filter(([name]) => !isDropped(name));
  return Object.fromEntries(kept.map(([name, item]) => [name, withoutOwnedKeys(fields.get(name), item)]));
}

/** A list is JSON, or its items between commas, semicolons or bars where an item can hold none of those. */
function listReader(item: FieldType | undefined, limits: Limits): ReadValue {
  const splits = item !== undefined && ['integer', 'bigInteger', 'uuid', 'slug', 'email', 'choice'].includes(item.kind);
  return (cell) => {
    if (cell.trimStart().startsWith('[')) return readJson(cell, limits);
    const items = cell.split(/[,;|\n]/).map((text) => text.trim());
    if (!item || (items.length > 1 && !splits)) throw refusal('sheetList');
    return items.filter(Boolean);
  };
}

async function filledReader(field: Field, context: CellContext): Promise<ReadValue> {
  const { creates, limits } = context;
  const json: ReadValue = (cell) => readJson(cell, limits);
  if (field.kind === 'value') {
    const { type } = field;
    if (type.kind === 'list') return listReader(type.rules.child, limits);
    if (creates && isFileType(type)) {
      return () => {
        throw refusal('sheetFile', { option: context.options.spell('ignore_columns') });
      };
    }
    return type.scalar === 'JSON' ? json : valueReader(type, context);
  }
  if (field.kind !== 'relation') return json;
  if (field.write === 'nested') return creates ? (cell) => withoutOwnedKeys(field, json(cell)) : json;
  const type = field.key.length === 1 ? field.key[0]?.type : undefined;
  if (field.many) return listReader(type, limits);
  return type ? valueReader(type, context) : json;
}

/** What no value means. A new row takes the field's default where the field cannot be empty. */
export function emptyValue(field: Field, creates: boolean): unknown {
  const type = field.kind === 'value' ? field.type : undefined;
  // An export cannot show such a field, so an empty cell says nothing of it.
  if (!field.readable) return undefined;
  if (field.kind === 'relation' && field.many) return [];
  if (field.input?.allowNull) return null;
  if (type?.rules.allowBlank) return field.canRead ? BLANK_TEXT : '';
  if (creates) return undefined;
  return type?.kind === 'list' && !field.canRead ? [] : null;
}

export async function cellReader({ field, keyType }: Target, context: CellContext): Promise<ReadCell> {
  const read = field ? await filledReader(field, context) : await valueReader(keyType as FieldType, context);
  const empty = field && emptyValue(field, context.creates);
  const type = field?.kind === 'value' ? field.type : undefined;
  const isText = type?.scalar === 'String' && type.kind !== 'list' && !isFileType(type);
  const keepsBlank = isText && (type.rules.allowBlank || !context.creates || type.kind === 'bytes');
  return (cell) => (cell === null || (isEmpty(cell) && !keepsBlank) ? empty : read(plainText(cell)));
}
