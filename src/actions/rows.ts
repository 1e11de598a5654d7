// Finding rows by their keys, and reading them again for an answer.
import type { Context } from '../access/context.js';
import { ValidationError } from '../errors/client.js';
import { keepMicroseconds } from '../fields/calendar.js';
import type { Model } from '../models/metadata.js';
import type { Json, Row } from '../models/values.js';
import { keyColumns } from '../registry/catalog.js';
import type { KeyPart } from '../registry/compiled.js';
import { all, among, type Condition, type Rule, type Step } from '../registry/conditions.js';
import { tieBreakers } from '../registry/listing.js';
import { findRows, read } from '../store/read.js';
import type { Selection } from '../store/selection.js';
import { decoderOf, identityOf } from '../store/stored.js';
import { type Session, sessionOf } from './session.js';

export const identify = (model: Model, row: Row): string => identityOf(keyColumns(model), row);

export function byKeys(model: Model, rows: readonly Row[]): Condition {
  const columns = keyColumns(model);
  return among(
    columns,
    rows.map((row) => columns.map(({ name }) => row[name])),
  );
}

export function byParts(parts: readonly KeyPart[], rows: readonly Row[]): Condition {
  const columns = parts.map(({ column }) => column);
  return among(
    columns,
    rows.map((row) => columns.map(({ name }) => row[name])),
  );
}

export const identifyBy = (parts: readonly KeyPart[], row: Row): string =>
  identityOf(
    parts.map(({ column }) => column),
    row,
  );

/** The key's values by column, or undefined if no row could have them. */
export async function parseKey(parts: readonly KeyPart[], raw: readonly unknown[]): Promise<Row | undefined> {
  if (raw.length !== parts.length) return undefined;
  const key: Row = {};
  for (const [index, { column, type }] of parts.entries()) {
    const value = raw[index];
    if (value === null || value === undefined) return undefined;
    if (type.kind === 'integer' && typeof value === 'string' && value.includes('.')) return undefined;
    try {
      const parsed = await type.parse(typeof value === 'bigint' ? String(value) : value, { form: false });
      key[column.name] = keepMicroseconds(parsed, value);
    } catch (error) {
      if (error instanceof ValidationError) return undefined;
      throw error;
    }
  }
  return key;
}

export function representKey(session: Session, parts: readonly KeyPart[], row: Row): Json {
  const entries = parts.map(({ name, column, type }) => [name, type.represent(row[column.name], session)] as const);
  return entries.length === 1 && entries[0] ? entries[0][1] : Object.fromEntries(entries);
}

/** For each row, its related rows that the caller may see. */
export async function relatedRows(session: Session, step: Step, rows: readonly Row[]): Promise<Row[][]> {
  if (rows.length === 0) return [];
  const { from: model, relation } = step;
  const found = await findRows(session, { model, where: byKeys(model, rows), visibility: 'all' }, [
    { ...step, guards: [] },
  ]);
  const related = new Map(found.map((row) => [identify(model, row), [row[relation.name] ?? []].flat() as Row[]]));
  return rows.map((row) => related.get(identify(model, row)) ?? []);
}

/** For each row, whether the rule holds on it. */
export async function judgeRows(session: Session, model: Model, rule: Rule, rows: readonly Row[]): Promise<boolean[]> {
  const condition = rule.evaluate(session.context);
  if (condition.kind === 'constant' || rows.length === 0)
    return rows.map(() => condition.kind === 'constant' && condition.value);
  const found = await findRows(session, { model, where: all([byKeys(model, rows), condition]), visibility: 'all' });
  const meeting = new Set(found.map((row) => identify(model, row)));
  return rows.map((row) => meeting.has(identify(model, row)));
}

/** Reads rows again by key, in one statement. A row that the caller may not see, or that fails `where`, is null. */
export async function showRows(
  session: Session,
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
  if (rows.length === 1) return [((await read(session, selection, query, 1)).rows[0] as Json) ?? null];
  const found = await read(session, selection, { ...query, order: tieBreakers(model), positions: true }, rows.length);
  const decoders = columns.map(decoderOf);
  const keyAt = (position: readonly unknown[]): Row =>
    Object.fromEntries(columns.map((column, index) => [column.name, decoders[index]?.(position[index])]));
  const outputs = new Map(
    found.positions.map((position, index) => [identityOf(columns, keyAt(position)), found.rows[index] as Json]),
  );
  return rows.map((row) => outputs.get(identityOf(columns, row)) ?? null);
}

export const readRows = (context: Context, selection: Selection, rows: readonly Row[]): Promise<(Json | null)[]> =>
  showRows(sessionOf(context), selection, rows);
