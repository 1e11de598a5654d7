// Finding rows by their keys, and reading them again for a response.
import { ValidationError } from '../errors/client.js';
import type { Column, Model } from '../models/metadata.js';
import { isPlainObject, type Json, own, type Row } from '../models/values.js';
import { keyColumns } from '../registry/catalog.js';
import type { KeyPart } from '../registry/compiled.js';
import { ALWAYS, all, among, type Condition, type Rule, type Step } from '../registry/conditions.js';
import { tieBreakers } from '../registry/listing.js';
import type { RowSet } from './query.js';
import { findRows, read } from './read.js';
import type { Reader } from './reader.js';
import type { Selection } from './selection.js';
import { decoderOf, identityOf } from './stored.js';

/** A text that tells the rows of one model apart. */
export const identify = (model: Model, row: Row): string => identityOf(keyColumns(model), row);

/** A text that tells the rows of all models apart. */
export const globalIdentity = (model: Model, row: Row): string => `${model.name} ${identify(model, row)}`;

export const columnsOfKey = (parts: readonly KeyPart[]): Column[] => parts.map(({ column }) => column);

export const byColumns = (columns: readonly Column[], rows: readonly Row[], by?: 'collation'): Condition =>
  among(
    columns,
    rows.map((row) => columns.map(({ name }) => row[name])),
    by,
  );

export const byKeys = (model: Model, rows: readonly Row[]): Condition => byColumns(keyColumns(model), rows);

/** The rows that are not among `others`. */
export function without(model: Model, rows: readonly Row[], others: readonly Row[]): Row[] {
  const excluded = new Set(others.map((row) => identify(model, row)));
  return rows.filter((row) => !excluded.has(identify(model, row)));
}

/** The raw values of a key that comes alone or, as a read gives it, inside its object. */
export function rawKey(parts: readonly KeyPart[], item: unknown, acceptsObjects = true): unknown[] {
  if (isPlainObject(item) && (acceptsObjects || parts.length > 1)) return parts.map(({ name }) => own(item, name));
  return [item];
}

/** The key's values by column, or undefined if no row could have them. */
export async function parseKey(parts: readonly KeyPart[], raw: readonly unknown[]): Promise<Row | undefined> {
  if (raw.length !== parts.length) return undefined;
  const key: Row = {};
  for (const [index, { column, type }] of parts.entries()) {
    const value = raw[index];
    if (value === null || value === undefined) return undefined;
    if (type.kind === 'integer' && typeof value === 'string' && value.includes('.')) return undefined;
    try {
      key[column.name] = await type.parse(typeof value === 'bigint' ? String(value) : value, { form: false });
    } catch (error) {
      if (error instanceof ValidationError) return undefined;
      throw error;
    }
  }
  return key;
}

export function representKey(reader: Reader, parts: readonly KeyPart[], row: Row): Json {
  const entries = parts.map(({ name, column, type }) => [name, type.represent(row[column.name], reader)] as const);
  return entries.length === 1 && entries[0] ? entries[0][1] : Object.fromEntries(entries);
}

/** Reads the rows that hold the keys' values in `columns`. Returns the function that gives those of one key. */
export async function findByColumns(
  reader: Reader,
  { model, where = ALWAYS, visibility }: Partial<RowSet> & Pick<RowSet, 'model'>,
  columns: readonly Column[],
  keys: readonly Row[],
  by?: 'collation',
): Promise<(key: Row) => Row[]> {
  const find = async (some: readonly Row[]): Promise<Row[]> =>
    some.length > 0 ? findRows(reader, { model, where: all([byColumns(columns, some, by), where]), visibility }) : [];
  const distinct = [...new Map(keys.map((key) => [identityOf(columns, key), key])).values()];
  const found = new Map<string, Row[]>();
  for (const row of await find(distinct)) {
    const identity = identityOf(columns, row);
    found.set(identity, [...(found.get(identity) ?? []), row]);
  }
  // A column may ignore letter case or padding, and then only the database knows which row a key means.
  const unmatched = distinct.filter((key) => !found.has(identityOf(columns, key)));
  if (
    found.size > 0 &&
    unmatched.length > 0 &&
    columns.some(({ type }) => type === 'String') &&
    (await find(unmatched)).length > 0
  )
    for (const key of unmatched) found.set(identityOf(columns, key), await find([key]));
  return (key) => found.get(identityOf(columns, key)) ?? [];
}

/** For each row, its related rows that the caller may see. Of the relation's own rules, only `readRules` hold. */
export async function relatedRows(
  reader: Reader,
  step: Step,
  rows: readonly Row[],
  readRules: readonly Rule[] = [],
): Promise<Row[][]> {
  if (rows.length === 0) return [];
  const { from: model, relation } = step;
  const found = await findRows(reader, { model, where: byKeys(model, rows), visibility: 'all' }, [
    { ...step, readRules },
  ]);
  const related = new Map(found.map((row) => [identify(model, row), [row[relation.name] ?? []].flat() as Row[]]));
  return rows.map((row) => related.get(identify(model, row)) ?? []);
}

/** For each stored row, whether the rule holds on it. */
export async function testRule(reader: Reader, model: Model, rule: Rule, rows: readonly Row[]): Promise<boolean[]> {
  if (rows.length === 0) return [];
  const condition = rule.evaluate(reader.hookContext);
  if (condition.kind === 'constant') return rows.map(() => condition.value);
  const found = await findRows(reader, { model, where: all([byKeys(model, rows), condition]), visibility: 'all' });
  const meeting = new Set(found.map((row) => identify(model, row)));
  return rows.map((row) => meeting.has(identify(model, row)));
}

/** Reads rows again by key, in one statement. A row that the caller may not see, or that fails `where`, is null. */
export async function representRows(
  reader: Reader,
  selection: Selection,
  rows: readonly Row[],
  where?: Condition,
): Promise<(Json | null)[]> {
  const { model, name } = selection.serializer;
  if (rows.length === 0) return [];
  const columns = model ? keyColumns(model) : [];
  if (
    !model ||
    columns.length === 0 ||
    rows.some((row) => columns.some((column) => row?.[column.name] === undefined))
  ) {
    throw new Error(
      `A row of ${name} is read again by its key, so it must have ${columns.map((column) => column.name).join(', ') || 'one'}.`,
    );
  }
  const query = { model, where: all([byKeys(model, rows), where]) };
  if (rows.length === 1) return [((await read(reader, selection, query, 1)).rows[0] as Json) ?? null];
  const found = await read(reader, selection, { ...query, order: tieBreakers(model), positions: true }, rows.length);
  const decoders = columns.map(decoderOf);
  const keyAt = (position: readonly unknown[]): Row =>
    Object.fromEntries(columns.map((column, index) => [column.name, decoders[index]?.(position[index])]));
  const outputs = new Map(
    found.positions.map((position, index) => [identityOf(columns, keyAt(position)), found.rows[index] as Json]),
  );
  return rows.map((row) => outputs.get(identityOf(columns, row)) ?? null);
}
