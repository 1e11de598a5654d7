// Compiles a selection into what to fetch, and into the function that makes output of each fetched row.
import type { FieldType } from '../fields/field-type.js';
import type { Json, Row } from '../models/values.js';
import type { ComputedField, KeyPart, Needs, Registry, RelationField } from '../registry/compiled.js';
import { ALWAYS, type Operand, plainOperand, type Step } from '../registry/conditions.js';
import { tieBreakers } from '../registry/listing.js';
import { operandThrough, someThrough } from '../registry/paths.js';
import { hidesRows } from '../registry/policies.js';
import type { ComputedValues, Output } from './computed-values.js';
import { defaultSelection } from './default-selection.js';
import { entityTag } from './entity-tag.js';
import type { ListProjection, Projection } from './projection.js';
import { type ListArguments, ROW, type Selected, type Selection } from './selection.js';
import { decoderOf } from './stored.js';

export type RawRow = readonly unknown[];
export type RowMapper<T = unknown> = (row: RawRow, computed: ComputedValues) => T;
type FieldMapper = (row: RawRow, computed: ComputedValues, output: Output) => unknown;

/** Follows a step, and reads what is at its end: a list, one row, or null. */
function across(
  projection: Projection,
  step: Step,
  list: ListProjection | undefined,
  inner: (projection: Projection) => RowMapper,
  missing: () => unknown,
): RowMapper {
  const { index, joined, projection: child } = projection.related(step, step.relation.list ? list : undefined);
  const read = inner(child);
  if (step.relation.list) return (row, computed) => (row[index] as RawRow[]).map((item) => read(item, computed));
  return (row, computed) => (row[index] === null ? missing() : read(joined ? row : (row[index] as RawRow), computed));
}

const none = (): null => null;

function storedMapper(projection: Projection, operand: Operand): RowMapper {
  if (operand.kind === 'related' && operand.readRules.length === 0) {
    return across(projection, operand.step, undefined, (child) => storedMapper(child, operand.operand), none);
  }
  const index = projection.value(operand);
  return (row) => row[index];
}

function valueMapper(projection: Projection, operand: Operand, type: FieldType): RowMapper {
  const stored = storedMapper(projection, operand);
  const { column } = operand;
  const decode = decoderOf(column);
  let represent: (value: unknown, computed: ComputedValues) => unknown = (value, computed) => {
    const decoded = decode(value);
    return decoded === null ? null : type.represent(decoded, computed.reader);
  };
  if (column.list && operand.readRules.length === 0)
    return (row, computed) => represent(stored(row, computed), computed);
  if (!column.list && column.type === 'DateTime' && type.representTimestamp) {
    represent = (value) => type.representTimestamp?.(value as string);
  } else if (!column.list && (type.kind === 'decimal' || column.type === 'String')) {
    represent = (value, computed) => type.represent(value, computed.reader);
  }
  return (row, computed) => {
    const value = stored(row, computed);
    return value === null ? null : represent(value, computed);
  };
}

function keyMapper(projection: Projection, key: readonly KeyPart[]): RowMapper {
  const parts = key.map(
    ({ name, column, type }) => [name, valueMapper(projection, plainOperand(column), type)] as const,
  );
  if (parts.length === 1 && parts[0]) return parts[0][1];
  return (row, computed) => Object.fromEntries(parts.map(([name, read]) => [name, read(row, computed)]));
}

function listProjection(
  field: RelationField,
  { where, ordering = [], first }: ListArguments = {},
): ListProjection | undefined {
  const at = field.steps.findIndex(({ relation }) => relation.list);
  const end = field.steps.at(-1);
  if (at < 0 || !end) return undefined;
  // In a list through a model, the arguments are about the rows beyond it.
  const beyond = field.steps.slice(at + 1);
  const order = [...(ordering.length > 0 ? ordering : (field.defaultOrdering ?? [])), ...tieBreakers(end.to)].map(
    (term) => ({
      ...term,
      operand: operandThrough(beyond, term.operand),
    }),
  );
  const onRequest = field.onRequest ? field.name : undefined;
  return { where: beyond.length > 0 ? someThrough(beyond, where ?? ALWAYS) : where, order, first, onRequest };
}

function relationMapper(
  registry: Registry,
  projection: Projection,
  field: RelationField,
  selection?: Selection,
  args?: ListArguments,
): RowMapper {
  const [step, second] = field.steps as [Step, ...Step[]];
  const [part] = field.key;
  const { relation } = step;
  const policy = registry.policies.get(step.to.name);
  const keyIsHere = relation.owner && !second && field.key.length === 1 && relation.to.join() === part?.column.name;
  if (!selection && keyIsHere && part && policy && !hidesRows(policy)) {
    const column = step.from.columns[relation.from[0] as string] ?? part.column;
    return valueMapper(projection, { kind: 'column', column, readRules: step.readRules }, part.type);
  }
  const list = listProjection(field, args);
  const follow = (from: Projection, [next, ...rest]: readonly Step[]): RowMapper => {
    if (!next) return selection ? compileRowMapper(registry, from, selection) : keyMapper(from, field.key);
    return across(from, next, list, (child) => follow(child, rest), field.many ? () => [] : none);
  };
  return follow(projection, field.steps);
}

/** What a member adds to a response's size, besides its name and its text. */
const MEMBER_SIZE = 12;

/** An object that is `shown` is measured, since aliases can make a vast response of few rows. */
function objectOf(members: readonly (readonly [string, FieldMapper])[], shown = false): RowMapper<Output> {
  const names = members.map(([name]) => name);
  const bareSize = names.reduce((sum, name) => sum + name.length + MEMBER_SIZE, 0);
  const reads = members.map(([, read]) => read);
  // A copy has all its keys from the start, which is fast, and makes `__proto__` an ordinary one.
  const blank: Output = Object.fromEntries(names.map((name) => [name, null]));
  return (row, computed) => {
    const output = { ...blank };
    let size = bareSize;
    for (let index = 0; index < reads.length; index++) {
      const value = (reads[index] as FieldMapper)(row, computed, output);
      output[names[index] as string] = value;
      if (typeof value === 'string') size += value.length;
    }
    if (shown) computed.reader.budget.spendSize(size);
    return output;
  };
}

export function needsMapper(projection: Projection, needs: Needs): RowMapper<Row> {
  const columns = needs.columns.map(({ name, operand }): [string, RowMapper] => {
    const index = projection.value(operand);
    const decode = decoderOf(operand.column);
    return [name, (row) => decode(row[index])];
  });
  const relations = needs.relations.map(({ step, needs: inner }): [string, RowMapper] => [
    step.relation.name,
    across(projection, step, { order: tieBreakers(step.to) }, (child) => needsMapper(child, inner), none),
  ]);
  return objectOf([...columns, ...relations]);
}

function computedMapper(projection: Projection, field: ComputedField, key: string, selection?: Selection): FieldMapper {
  const needs = needsMapper(projection, field.needs);
  const allowed = field.canRead && projection.rule(field.canRead);
  return (row, computed, output) =>
    allowed !== undefined && !row[allowed]
      ? null
      : computed.compute(field, selection, needs(row, computed), output, key);
}

function itemMapper(registry: Registry, projection: Projection, owner: Selection, item: Selected): FieldMapper {
  if ('constant' in item) return () => item.constant;
  if ('etag' in item) {
    const whole = compileRowMapper(registry, projection, defaultSelection(owner.serializer));
    return (row, computed, output) => {
      const data = whole(row, computed);
      computed.finishers.push(() => Object.assign(output, { [item.as]: entityTag(data as Json) }));
      return null;
    };
  }
  const { field, selection } = item;
  if (field.kind === 'relation') return relationMapper(registry, projection, field, selection, item.list);
  if (field.kind === 'computed') return computedMapper(projection, field, item.as, selection);
  if (!field.operand) throw new Error(`The field "${field.name}" is write-only, so it cannot be selected.`);
  if (field.kind === 'value') return valueMapper(projection, field.operand, field.type);
  const stored = storedMapper(projection, field.operand);
  const decode = decoderOf(field.operand.column);
  return (row, computed) => computed.represent(field, selection, decode(stored(row, computed)));
}

export function compileRowMapper(registry: Registry, projection: Projection, selection: Selection): RowMapper<Output> {
  const members = selection.items.map((item): [string, FieldMapper] => [
    item.as,
    itemMapper(registry, projection, selection, item),
  ]);
  if (selection.withRow) {
    const indexes = Object.values(projection.model.columns).map((column) => projection.value(plainOperand(column)));
    members.push([ROW, (row) => indexes.map((index) => row[index])]);
  }
  return objectOf(members, true);
}
