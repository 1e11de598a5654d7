// Reads Prisma's `where` grammar. What it does not know is an error: a dropped condition would show hidden rows.
import type { Column, Model, Relation } from '../models/metadata.js';
import { isPlainObject, own } from '../models/values.js';
import {
  ALWAYS,
  all,
  any,
  type Comparison,
  type Condition,
  NEVER,
  not,
  type Operand,
  type Step,
} from './conditions.js';
import type { ErrorLocation } from './error-location.js';

/** How a `where` reaches columns and relations: as they are, or as the caller may see them. */
export interface PathResolver {
  operand(model: Model, column: Column): Operand;
  step(model: Model, relation: Relation): Step;
}

const orderings: readonly string[] = ['gt', 'gte', 'lt', 'lte'];
const textMatches: readonly string[] = ['contains', 'startsWith', 'endsWith'];
const operators = ['equals', 'not', 'in', 'notIn', ...orderings, ...textMatches, 'mode'];

const isWhole = (value: unknown): boolean => typeof value === 'bigint' || Number.isSafeInteger(value);

function fits(column: Column, value: unknown): boolean {
  switch (column.type) {
    case 'String':
      return typeof value === 'string';
    case 'Enum':
      return column.enum?.values.some(({ name }) => name === value) ?? false;
    case 'Boolean':
      return typeof value === 'boolean';
    case 'Int':
    case 'BigInt':
      return isWhole(value);
    case 'Float':
      return Number.isFinite(value);
    case 'Decimal':
      return /^-?\d+(\.\d+)?(e[+-]?\d{1,3})?$/i.test(String(value));
    case 'DateTime':
      return (value instanceof Date || typeof value === 'string') && !Number.isNaN(new Date(value).getTime());
    case 'Bytes':
      return value instanceof Uint8Array;
    case 'Json':
      return false;
  }
}

function checked(column: Column, value: unknown, location: ErrorLocation): unknown {
  if (value === undefined) location.fail('a condition holds undefined. Give a value, or return false for no rows.');
  if (column.list || !fits(column, value))
    location.fail(`a column of the type ${column.type} cannot be compared with this value. Give one of its type.`);
  return column.type === 'DateTime' ? new Date(value as Date | string) : value;
}

function columnCondition(operand: Operand, filter: unknown, location: ErrorLocation, inherited = false): Condition {
  const { column } = operand;
  if (!isPlainObject(filter)) return columnCondition(operand, { equals: filter }, location, inherited);
  const insensitive = inherited || filter.mode === 'insensitive';
  const compare = (comparison: Comparison, value: unknown): Condition => ({
    kind: 'compare',
    operand,
    comparison,
    value: checked(column, value, location),
    insensitive,
  });
  const oneOf = (values: unknown): Condition => {
    if (!Array.isArray(values)) return location.fail('"in" and "notIn" take a list.');
    if (values.length === 0) return NEVER;
    if (insensitive) return any(values.map((value) => compare('equals', value)));
    return {
      kind: 'compare',
      operand,
      comparison: 'in',
      value: values.map((value) => checked(column, value, location)),
    };
  };
  return all(
    Object.entries(filter).map(([operator, value]) => {
      if (operator === 'mode' && column.type === 'String' && (value === 'insensitive' || value === 'default')) {
        return undefined;
      }
      if (operator === 'equals') return value === null ? { kind: 'isNull', operand } : compare('equals', value);
      if (operator === 'not') return not(columnCondition(operand, value, location, insensitive));
      if (operator === 'in') return oneOf(value);
      if (operator === 'notIn') return not(oneOf(value));
      if (orderings.includes(operator) && !insensitive) return compare(operator as Comparison, value);
      if (textMatches.includes(operator) && column.type === 'String') return compare(operator as Comparison, value);
      return location.fail(`the operator "${operator}" is not known here. The operators are: ${operators.join(', ')}.`);
    }),
  );
}

function relationCondition(step: Step, filter: unknown, access: PathResolver, location: ErrorLocation): Condition {
  const some = (where: Condition): Condition => ({ kind: 'some', step, where });
  const inner = (where: unknown): Condition => parseWhere(step.to, where, access, location);
  const is = (where: unknown): Condition => (where === null ? not(some(ALWAYS)) : some(inner(where)));
  const quantifiers: Record<string, (where: unknown) => Condition> = step.relation.list
    ? {
        some: (where) => some(inner(where)),
        none: (where) => not(some(inner(where))),
        every: (where) => not(some(not(inner(where)))),
      }
    : { is, isNot: (where) => not(is(where)) };
  const quantified = isPlainObject(filter) && Object.keys(filter).some((name) => own(quantifiers, name));
  if (!quantified)
    return step.relation.list ? location.fail('a to-many relation takes "some", "every" or "none".') : is(filter);
  return all(
    Object.entries(filter).map(([name, where]) =>
      (own(quantifiers, name) ?? location.unknown('operator', name, Object.keys(quantifiers)))(where),
    ),
  );
}

export function parseWhere(model: Model, where: unknown, access: PathResolver, location: ErrorLocation): Condition {
  if (typeof where === 'boolean') return where ? ALWAYS : NEVER;
  if (!isPlainObject(where)) {
    const found = where instanceof Promise ? 'a promise' : String(where);
    return location.fail(`a condition must be a Prisma where or a boolean, but this is ${found}.`);
  }
  const each = (value: unknown): Condition[] => [value].flat().map((part) => parseWhere(model, part, access, location));
  return all(
    Object.entries(where).map(([name, filter]) => {
      if (name === 'AND') return all(each(filter));
      if (name === 'OR') return any(each(filter));
      if (name === 'NOT') return all(each(filter).map(not));
      const column = own(model.columns, name);
      if (column) return columnCondition(access.operand(model, column), filter, location.at(name));
      const relation =
        own(model.relations, name) ?? location.unknown(`field of ${model.name}`, name, memberNames(model));
      return relationCondition(access.step(model, relation), filter, access, location.at(name));
    }),
  );
}

export function memberNames(model: Model): string[] {
  return [...Object.keys(model.columns), ...Object.keys(model.relations)];
}
