import type { FieldType } from '../fields/field-type.js';
import { createType } from '../fields/index.js';
import type { Column, ColumnType } from '../models/metadata.js';
import type {
  AggregateFunction,
  Aggregates,
  Filter,
  GroupKey,
  Listing,
  Lookup,
  Measure,
  Period,
  Serializer,
} from './compiled.js';
import { plainOperand } from './conditions.js';
import type { AggregateDeclaration } from './declarations.js';
import { findField, type ListingContext, type NamedOperand, resolveValue, unbounded } from './listing.js';

/** What the name of a filter on a measure starts with. */
export const HAVING = 'having__';

export const DEFAULT_MEASURES: readonly string[] = ['count'];

/** The most places of a total, unless its field declares more. Prisma's own decimal column has as many. */
export const MOST_PLACES = 30;

/** An average has four places more than its values. */
export const averagePlaces = (places = MOST_PLACES): number => Math.max(places, Math.min(places + 4, MOST_PLACES));

const periods: readonly Period[] = ['day', 'week', 'month', 'year'];
const comparisons: readonly Lookup[] = ['exact', 'gt', 'gte', 'lt', 'lte'];
const plainTexts: readonly unknown[] = [
  undefined,
  'Text',
  'VarChar',
  'Char',
  'Citext',
  'TinyText',
  'MediumText',
  'LongText',
];
const columnTypes: Readonly<Record<string, ColumnType>> = {
  integer: 'Int',
  bigInteger: 'BigInt',
  float: 'Float',
  decimal: 'Decimal',
};

interface NamedValue extends NamedOperand, Pick<GroupKey, 'relation' | 'places'> {}

/** Where the list has a serializer of its own with the same field, that one says who may read it. */
function asListed(context: ListingContext, listed: Serializer | undefined, name: string): ListingContext {
  const [own, shown] = [context.serializer, listed].map((one) => one && findField(context.scope, one, name));
  return listed && shown && shown.name === own?.name ? { ...context, serializer: listed } : context;
}

function resolve(context: ListingContext, name: string): NamedValue {
  const { scope, serializer, location } = context;
  const field = findField(scope, serializer, name);
  if (field && !field.readable) location.fail(`"${name}" is write-only, and an aggregate would reveal it. Remove it.`);
  const value = resolveValue(context, name);
  const { column } = value.operand;
  if (value.steps.length > 0)
    location.fail(`"${name}" leads to many rows. Declare it on their viewset, or name a field.count or field.sum.`);
  const isOpaque = ['Json', 'Bytes'].includes(column.type) || ['file', 'image'].includes(value.type.kind);
  if (column.list || isOpaque || column.native?.name === 'Xml')
    location.fail(`"${name}" is not a value that can be compared. Remove it.`);
  const places = column.type === 'Decimal' ? value.type.rules.places : undefined;
  return { ...value, places, relation: field?.kind === 'relation' ? field : undefined };
}

function keysOf({ name, operand, type, places, relation }: NamedValue): GroupKey[] {
  if (type.kind !== 'date' && type.kind !== 'dateTime') return [{ name, operand, type, places, relation }];
  const zoned = type.kind === 'dateTime' && operand.column.native?.name !== 'Date';
  return [
    // A date may be kept in a column of instants, whose time of day is not shown.
    { name, operand, type, period: type.kind === 'date' ? 'day' : undefined },
    ...periods.map((period) => ({ name: `${name}__${period}`, operand, type: createType('date', {}), period, zoned })),
  ];
}

/** The type of each function that suits the value. A sum has a wider one than its values, so that it cannot overflow. */
function resultTypes({
  operand: { column },
  type,
  places,
  relation,
}: NamedValue): Partial<Record<AggregateFunction, FieldType>> {
  const counts = { count: createType('integer', {}), count_distinct: createType('integer', {}) };
  if (relation || column.type === 'Boolean' || column.type === 'Enum' || type.kind === 'choice') return counts;
  if (column.type === 'String' && (type.kind === 'uuid' || !plainTexts.includes(column.native?.name))) return counts;
  const decimal = (places?: number): FieldType => createType('decimal', places === undefined ? {} : { places });
  const totals: Readonly<Record<string, Partial<Record<AggregateFunction, FieldType>>>> = {
    integer: { sum: createType('bigInteger', {}), avg: decimal(averagePlaces(0)) },
    bigInteger: { sum: decimal(0), avg: decimal(averagePlaces(0)) },
    decimal: { sum: decimal(places), avg: decimal(places === undefined ? undefined : averagePlaces(places)) },
    float: { sum: createType('float', {}), avg: createType('float', {}) },
  };
  return { ...counts, ...totals[type.kind], min: type, max: type };
}

function measuresOf({ scope }: ListingContext, value: NamedValue): Measure[] {
  return Object.entries(resultTypes(value)).map(([kind, type]) => ({
    name: `${value.name}__${scope.compilation.spell(kind)}`,
    kind: kind as AggregateFunction,
    of: { operand: value.operand, places: value.places },
    type,
    nullable: !kind.startsWith('count'),
  }));
}

function havingFilter({ name, kind, of, type, nullable }: Measure): Filter {
  const own: Column = { name, dbName: name, type: columnTypes[type.kind] ?? 'String', list: false, nullable };
  const column = of && (kind === 'min' || kind === 'max') ? { ...of.operand.column, name, nullable } : own;
  const lookups = nullable ? [...comparisons, 'isnull' as const] : comparisons;
  return {
    kind: 'value',
    name: HAVING + name,
    type: unbounded(type),
    lookups,
    steps: [],
    operand: plainOperand(column),
  };
}

export function compileAggregates(
  context: ListingContext,
  listing: Listing,
  declared: AggregateDeclaration,
  listed: Serializer | undefined,
): Aggregates {
  const { location } = context;
  if (typeof declared !== 'object' || Array.isArray(declared))
    location.fail(`it takes an object, as in { groupBy: ['status'], measures: ['total'] }.`);
  location.checkOptions(declared, ['groupBy', 'measures']);
  const valuesOf = (option: keyof AggregateDeclaration): NamedValue[] => {
    const names = declared[option] ?? [];
    if (!Array.isArray(names) || names.some((name) => typeof name !== 'string'))
      location.fail(`"${option}" takes a list of names. Put them in brackets.`);
    return names.map((name) => resolve({ ...asListed(context, listed, name), location: location.at(option) }, name));
  };
  const keys = valuesOf('groupBy').flatMap(keysOf);
  const measures: Measure[] = [
    { name: 'count', kind: 'count', type: createType('integer', {}), nullable: false },
    ...valuesOf('measures').flatMap((value) => measuresOf(context, value)),
  ];
  const names = [...keys, ...measures].map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice) location.fail(`a group would have two values called "${twice}". Remove one, or rename its field.`);
  const { spell } = context.scope.compilation;
  return {
    parameters: { groupBy: spell('group_by'), measures: 'measures', timeZone: spell('time_zone') },
    keys: new Map(keys.map((key) => [key.name, key])),
    measures: new Map(measures.map((measure) => [measure.name, measure])),
    having: {
      ...listing,
      search: undefined,
      filters: new Map(measures.map((measure) => [measure.name, havingFilter(measure)])),
    },
  };
}
