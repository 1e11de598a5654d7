// Compiles a selection into what to fetch, and into the function that makes output of each fetched row.
import type { FieldType } from '../fields/field-type.js';
import type { Json, Row } from '../models/values.js';
import type { ComputedField, KeyPart, Needs, Registry, RelationField } from '../registry/compiled.js';
import { ALWAYS, type Operand, plainOperand, type Step } from '../registry/conditions.js';
import { tieBreakers } from '../registry/listing.js';
import { operandThrough, someThrough } from '../registry/paths.js';
import { hidesRows } from '../registry/policies.js';
import type { Answer, Output } from './answer.js';
import { defaultSelection } from './default-selection.js';
import { entityTag } from './entity-tag.js';
import type { Fetch, ListFetch } from './fetch.js';
import { type ListArguments, ROW, type Selected, type Selection } from './selection.js';
import { decoderOf } from './stored.js';

export type Fetched = readonly unknown[];
export type Read<T = unknown> = (row: Fetched, answer: Answer) => T;
type ReadInto = (row: Fetched, answer: Answer, output: Output) => unknown;

/** Follows a step, and reads what is at its end: a list, one row, or null. */
function across(
  fetch: Fetch,
  step: Step,
  list: ListFetch | undefined,
  inner: (fetch: Fetch) => Read,
  missing: () => unknown,
): Read {
  const { index, joined, fetch: child } = fetch.related(step, step.relation.list ? list : undefined);
  const read = inner(child);
  if (step.relation.list) return (row, answer) => (row[index] as Fetched[]).map((item) => read(item, answer));
  return (row, answer) => (row[index] === null ? missing() : read(joined ? row : (row[index] as Fetched), answer));
}

const none = (): null => null;

function storedReader(fetch: Fetch, operand: Operand): Read {
  if (operand.kind === 'related' && operand.guards.length === 0) {
    return across(fetch, operand.step, undefined, (child) => storedReader(child, operand.operand), none);
  }
  const index = fetch.value(operand);
  return (row) => row[index];
}

function valueReader(fetch: Fetch, operand: Operand, type: FieldType): Read {
  const stored = storedReader(fetch, operand);
  const { column } = operand;
  const decode = decoderOf(column);
  let represent: (value: unknown, answer: Answer) => unknown = (value, answer) => {
    const decoded = decode(value);
    return decoded === null ? null : type.represent(decoded, answer.reader);
  };
  if (column.list && operand.guards.length === 0) return (row, answer) => represent(stored(row, answer), answer);
  if (!column.list && column.type === 'DateTime' && type.representTimestamp) {
    represent = (value) => type.representTimestamp?.(value as string);
  } else if (!column.list && (type.kind === 'decimal' || column.type === 'String')) {
    represent = (value, answer) => type.represent(value, answer.reader);
  }
  return (row, answer) => {
    const value = stored(row, answer);
    return value === null ? null : represent(value, answer);
  };
}

function keyReader(fetch: Fetch, key: readonly KeyPart[]): Read {
  const parts = key.map(({ name, column, type }) => [name, valueReader(fetch, plainOperand(column), type)] as const);
  if (parts.length === 1 && parts[0]) return parts[0][1];
  return (row, answer) => Object.fromEntries(parts.map(([name, read]) => [name, read(row, answer)]));
}

function listFetch(field: RelationField, { where, ordering = [], first }: ListArguments = {}): ListFetch | undefined {
  const at = field.steps.findIndex(({ relation }) => relation.list);
  const end = field.steps.at(-1);
  if (at < 0 || !end) return undefined;
  // In a list through a model, the arguments are about the rows beyond it.
  const beyond = field.steps.slice(at + 1);
  const order = [...ordering, ...tieBreakers(end.to)].map((term) => ({
    ...term,
    operand: operandThrough(beyond, term.operand),
  }));
  const onRequest = field.onRequest ? field.name : undefined;
  return { where: beyond.length > 0 ? someThrough(beyond, where ?? ALWAYS) : where, order, first, onRequest };
}

function relationReader(
  registry: Registry,
  fetch: Fetch,
  field: RelationField,
  selection?: Selection,
  args?: ListArguments,
): Read {
  const [step, second] = field.steps as [Step, ...Step[]];
  const [part] = field.key;
  const { relation } = step;
  const policy = registry.policies.get(step.to.name);
  const keyIsHere = relation.owner && !second && field.key.length === 1 && relation.to.join() === part?.column.name;
  if (!selection && keyIsHere && part && policy && !hidesRows(policy)) {
    const column = step.from.columns[relation.from[0] as string] ?? part.column;
    return valueReader(fetch, { kind: 'column', column, guards: step.guards }, part.type);
  }
  const list = listFetch(field, args);
  const follow = (from: Fetch, [next, ...rest]: readonly Step[]): Read => {
    if (!next) return selection ? compileShaper(registry, from, selection) : keyReader(from, field.key);
    return across(from, next, list, (child) => follow(child, rest), field.many ? () => [] : none);
  };
  return follow(fetch, field.steps);
}

/** What a member adds to an answer's size, besides its name and its text. */
const MEMBER_SIZE = 12;

/** An object that is `shown` is measured, since aliases can make a vast answer of few rows. */
function objectOf(members: readonly (readonly [string, ReadInto])[], shown = false): Read<Output> {
  const names = members.map(([name]) => name);
  const bareSize = names.reduce((sum, name) => sum + name.length + MEMBER_SIZE, 0);
  const reads = members.map(([, read]) => read);
  // A copy has all its keys from the start, which is fast, and makes `__proto__` an ordinary one.
  const blank: Output = Object.fromEntries(names.map((name) => [name, null]));
  return (row, answer) => {
    const output = { ...blank };
    let size = bareSize;
    for (let index = 0; index < reads.length; index++) {
      const value = (reads[index] as ReadInto)(row, answer, output);
      output[names[index] as string] = value;
      if (typeof value === 'string') size += value.length;
    }
    if (shown) answer.reader.budget.spendSize(size);
    return output;
  };
}

export function needsReader(fetch: Fetch, needs: Needs): Read<Row> {
  const columns = needs.columns.map(({ name, operand }): [string, Read] => {
    const index = fetch.value(operand);
    const decode = decoderOf(operand.column);
    return [name, (row) => decode(row[index])];
  });
  const relations = needs.relations.map(({ step, needs: inner }): [string, Read] => [
    step.relation.name,
    across(fetch, step, { order: tieBreakers(step.to) }, (child) => needsReader(child, inner), none),
  ]);
  return objectOf([...columns, ...relations]);
}

function computedReader(fetch: Fetch, field: ComputedField, key: string, selection?: Selection): ReadInto {
  const needs = needsReader(fetch, field.needs);
  const allowed = field.canRead && fetch.rule(field.canRead);
  return (row, answer, output) =>
    allowed !== undefined && !row[allowed] ? null : answer.compute(field, selection, needs(row, answer), output, key);
}

function itemReader(registry: Registry, fetch: Fetch, owner: Selection, item: Selected): ReadInto {
  if ('constant' in item) return () => item.constant;
  if ('etag' in item) {
    const whole = compileShaper(registry, fetch, defaultSelection(owner.serializer));
    return (row, answer, output) => {
      const data = whole(row, answer);
      answer.finishers.push(() => Object.assign(output, { [item.as]: entityTag(data as Json) }));
      return null;
    };
  }
  const { field, selection } = item;
  if (field.kind === 'relation') return relationReader(registry, fetch, field, selection, item.list);
  if (field.kind === 'computed') return computedReader(fetch, field, item.as, selection);
  if (!field.operand) throw new Error(`The field "${field.name}" is write-only.`);
  if (field.kind === 'value') return valueReader(fetch, field.operand, field.type);
  const stored = storedReader(fetch, field.operand);
  const decode = decoderOf(field.operand.column);
  return (row, answer) => answer.represent(field, selection, decode(stored(row, answer)));
}

export function compileShaper(registry: Registry, fetch: Fetch, selection: Selection): Read<Output> {
  const members = selection.items.map((item): [string, ReadInto] => [
    item.as,
    itemReader(registry, fetch, selection, item),
  ]);
  if (selection.withRow) {
    const indexes = Object.values(fetch.model.columns).map((column) => fetch.value(plainOperand(column)));
    members.push([ROW, (row) => indexes.map((index) => row[index])]);
  }
  return objectOf(members, true);
}
