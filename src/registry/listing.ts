import type { Context } from '../access/context.js';
import type { FieldType, TypeKind } from '../fields/field-type.js';
import { createType } from '../fields/index.js';
import type { Model } from '../models/metadata.js';
import { isGeometric, unsupportedType } from '../models/text-types.js';
import type { Field, Filter, Listing, Lookup, OrderTerm, Serializer } from './compiled.js';
import { any, type Comparison, type Condition, type Operand, plainOperand, type Step } from './conditions.js';
import type { OwnFilter, ViewSetOptions } from './declarations.js';
import type { ErrorLocation } from './error-location.js';
import { compileType } from './field-base.js';
import { leadsToMany, operandThrough, resolvePath, someThrough } from './paths.js';
import { relationField } from './relation-fields.js';
import type { VersionScope } from './scope.js';
import { inOwnTable, relevance, termConditions } from './search.js';
import { compileSerializer } from './serializers.js';
import { parseWhere } from './where.js';

const equality: readonly Lookup[] = ['exact', 'in', 'isnull'];
const ordered: readonly Lookup[] = [...equality, 'gt', 'gte', 'lt', 'lte', 'range'];
const textual: readonly Lookup[] = [
  ...ordered,
  ...(['iexact', 'contains', 'icontains', 'startswith', 'istartswith', 'endswith', 'iendswith'] as const),
];
const textKinds: readonly string[] = ['text', 'email', 'url', 'slug'];
const searchPrefixes: Readonly<Record<string, Comparison>> = { '^': 'startsWith', '=': 'equals' };

export interface ListingContext {
  readonly scope: VersionScope;
  readonly serializer: Serializer;
  readonly model: Model;
  readonly location: ErrorLocation;
}

/** Declarations name a field or its source, so that they outlast a version that renames it. */
export function findField(scope: VersionScope, serializer: Serializer, name: string): Field | undefined {
  const renamed = scope.fieldList(serializer.declaration).renamed.get(name);
  return (
    serializer.fields.get(renamed ?? name) ?? [...serializer.fields.values()].find((field) => field.source === name)
  );
}

export interface NamedOperand {
  readonly name: string;
  /** The steps that lead to many rows, which only filters and searches can take. */
  readonly steps: readonly Step[];
  readonly operand: Operand;
  readonly type: FieldType;
}

export function resolveValue(context: ListingContext, name: string): NamedOperand {
  const { scope, serializer, model, location } = context;
  const field = findField(scope, serializer, name);
  if (field && !field.readable)
    location.fail(`"${name}" is write-only, and a filter, search or ordering would reveal it. Remove it.`);
  if (field?.kind === 'computed')
    location.fail(`"${name}" is computed outside the database. Declare it with field.sql.`);
  if (field?.kind === 'value' && field.operand)
    return { name: field.name, steps: [], operand: field.operand, type: field.type };
  const path = field?.kind === 'relation' ? undefined : resolvePath(scope, model, name, location);
  const steps = path?.steps ?? (field?.kind === 'relation' ? field.steps : []);
  const end = steps.at(-1)?.to ?? model;
  const key = field?.kind === 'relation' ? field.key : scope.key(end);
  const column = path?.column ?? (key.length === 1 ? key[0]?.column : undefined);
  if (!column) return location.fail(`"${name}" has no single key. Name one of its columns.`);
  const operand = scope.operand(end, column);
  const many = leadsToMany(steps);
  return {
    name: field?.name ?? scope.compilation.spell(name.replaceAll('.', '__')),
    steps: many ? steps : [],
    operand: many ? operand : operandThrough(steps, operand),
    type: compileType(context, { options: {} }, [], column),
  };
}

/** A filter's value is compared, not stored, so the field's own bounds do not apply to it. */
export function unbounded(type: FieldType): FieldType {
  if (type.kind === 'custom') return type;
  if (textKinds.includes(type.kind) || type.kind === 'file' || type.kind === 'image')
    return createType('text', { allowBlank: true });
  return type.kind === 'choice' || type.kind === 'list' ? type : createType(type.kind as TypeKind, {});
}

function lookupsFor({ column }: Operand, type: FieldType): readonly Lookup[] {
  if (column.list || column.type === 'Json' || column.type === 'Bytes') return ['isnull'];
  if (column.type === 'Boolean' || column.type === 'Enum' || type.kind === 'choice') return equality;
  if (unsupportedType(column)) return isGeometric(column) ? equality : ordered;
  return type.kind === 'text' ? textual : ordered;
}

function allFilters(serializer: Serializer): Record<string, readonly Lookup[]> {
  const lookupsOf = (field: Field): readonly Lookup[] => {
    if (field.kind === 'relation') return field.many || field.key.length > 1 ? [] : equality;
    const comparable = field.kind === 'value' && field.operand && field.operand.column.native?.name !== 'Xml';
    return comparable && field.operand ? lookupsFor(field.operand, unbounded(field.type)) : [];
  };
  const readable = [...serializer.fields.values()].filter((field) => field.readable);
  return Object.fromEntries(
    readable.map((field) => [field.name, lookupsOf(field)] as const).filter(([, all]) => all.includes('exact')),
  );
}

function declaredFilters(
  serializer: Serializer,
  filters: ViewSetOptions['filters'] = {},
): Exclude<typeof filters, string> {
  if (filters === 'all') return allFilters(serializer);
  if (filters !== 'all+lists') return filters;
  const relations = [...serializer.fields.values()].flatMap((field): [string, readonly Lookup[]][] =>
    field.kind === 'relation' && field.readable ? [[field.name, field.key.length > 1 ? ['isnull'] : equality]] : [],
  );
  return { ...allFilters(serializer), ...Object.fromEntries(relations) };
}

function compileFilter(context: ListingContext, name: string, declared: true | readonly Lookup[] | OwnFilter): Filter {
  const { scope, serializer, model, location } = context;
  if (declared !== true && !Array.isArray(declared))
    location.checkOptions(declared, ['declares', 'type', 'where', 'description']);
  if (declared !== true && 'where' in declared) {
    const where = (value: unknown, context: Context): Condition =>
      parseWhere(model, declared.where(value, context), scope, location);
    const type = compileType(context, declared.type, []);
    return {
      kind: 'own',
      name: scope.compilation.spell(name),
      type,
      lookups: ['exact'],
      where,
      description: declared.description,
    };
  }
  const lookups: readonly Lookup[] = declared === true ? ['exact'] : declared;
  const check = (allowed: readonly Lookup[]): void => {
    for (const lookup of lookups)
      if (!allowed.includes(lookup)) location.unknown('lookup for this type', lookup, allowed);
  };
  let field = findField(scope, serializer, name);
  const path = field ? undefined : resolvePath(scope, model, name, location);
  if (path && !path.column) {
    const owner = serializer.declaration;
    const fieldContext = { ...context, owner, name: scope.compilation.spell(name.replaceAll('.', '__')) };
    const compile = (target: typeof owner): Serializer => compileSerializer(scope, target, name);
    field = relationField({ ...fieldContext, serializer: compile }, { source: name, readOnly: true }, path);
    field = { ...field, steps: path.steps };
  }
  if (field?.kind === 'relation' && field.readable) {
    const [part, second] = field.key;
    if (!part || (second && lookups.some((lookup) => lookup !== 'isnull')))
      return location.fail(`the relation has a composite key. Give it ['isnull'] alone, or filter by its columns.`);
    check(equality);
    return { kind: 'relation', name: field.name, type: part.type, lookups, field, description: field.description };
  }
  const value = resolveValue(context, name);
  const type = unbounded(value.type);
  check(lookupsFor(value.operand, type));
  return { kind: 'value', ...value, type, lookups, description: field?.description };
}

function compileSearch(
  context: ListingContext,
  search: ViewSetOptions['search'],
): Pick<Listing, 'search' | 'searchFields'> {
  if (typeof search === 'function')
    return { search: (term, ctx) => parseWhere(context.model, search(term, ctx), context.scope, context.location) };
  if (!search?.length) return {};
  const searchFields = search.map((entry) => {
    const comparison = searchPrefixes[entry.charAt(0)];
    const value = resolveValue(context, comparison ? entry.slice(1) : entry);
    const { column } = value.operand;
    if (column.list || column.type === 'Json' || column.type === 'Bytes')
      context.location.fail(`"${entry}" is not text, so it cannot be searched. Remove it.`);
    return inOwnTable({ steps: value.steps, operand: value.operand, comparison: comparison ?? 'contains' });
  });
  return { searchFields, search: (term) => any(searchFields.flatMap((field) => termConditions(field, term))) };
}

/** A related value is compared inside its own table, where the database can use that table's indexes. */
export function compareOn(
  operand: Operand,
  how: { comparison: Comparison; value: unknown; insensitive?: boolean },
): Condition {
  if (operand.kind !== 'related' || operand.readRules.length > 0) return { kind: 'compare', operand, ...how };
  return someThrough([operand.step], compareOn(operand.operand, how));
}

function orderable(
  context: ListingContext,
  name: string,
  { searchFields }: Pick<Listing, 'searchFields'>,
): Pick<NamedOperand, 'name' | 'operand'> {
  const { scope, serializer, model, location } = context;
  if (name === 'relevance' && !findField(scope, serializer, name) && !model.columns[name] && !model.relations[name]) {
    if (!searchFields) location.fail('"relevance" needs "search" to be a list of fields. Add that, or remove it.');
    return { name, operand: relevance };
  }
  const value = resolveValue(context, name);
  const { column } = value.operand;
  if (value.steps.length > 0 || column.list || column.type === 'Json') {
    context.location.fail(`"${name}" is not one plain value for each row, so rows cannot be ordered by it. Remove it.`);
  }
  return value;
}

/** What makes an ordering total: the key, or for a view without one every column that can be compared. */
export function tieBreakers(model: Model): OrderTerm[] {
  const columns = Object.values(model.columns).filter((column) =>
    model.key
      ? model.key.columns.includes(column.name)
      : column.type !== 'Json' && !column.list && column.native?.name !== 'Xml',
  );
  const position = (name: string): number => model.key?.columns.indexOf(name) ?? 0;
  return columns
    .sort((a, b) => position(a.name) - position(b.name))
    .map((column) => ({ operand: plainOperand(column), descending: false }));
}

export function compileListing(
  scope: VersionScope,
  serializer: Serializer,
  model: Model,
  options: ViewSetOptions,
  location: ErrorLocation,
): Listing {
  const at = (part: string): ListingContext => ({ scope, serializer, model, location: location.at(part) });
  const { pageSize = 20, maxPageSize = Math.max(100, pageSize), maxCount = Infinity } = options;
  if (!Number.isInteger(pageSize) || !Number.isInteger(maxPageSize) || pageSize < 1 || pageSize > maxPageSize) {
    location.fail('"pageSize" must be a whole number from 1 to "maxPageSize". Correct one of them.');
  }
  if (maxCount !== Infinity && !(Number.isSafeInteger(maxCount) && maxCount >= 1)) {
    location.fail('"maxCount" must be a whole number from 1. Give Infinity to count every row.');
  }
  const filters = Object.entries(declaredFilters(serializer, options.filters)).map(([name, declared]) =>
    compileFilter(at(`filter "${name}"`), name, declared),
  );
  const searching = compileSearch(at('search'), options.search);
  const ordering = (options.ordering === 'all' ? Object.keys(allFilters(serializer)) : (options.ordering ?? [])).map(
    (name) => orderable(at('ordering'), name, searching),
  );
  const defaultOrdering = (options.defaultOrdering ?? []).map((term) => ({
    operand: orderable(at('defaultOrdering'), term.replace(/^-/, ''), searching).operand,
    descending: term.startsWith('-'),
  }));
  // A view without a key is told apart by what it shows, so that its cursors reveal nothing else.
  const shown = [...serializer.fields.values()].flatMap((field) =>
    field.kind === 'value' && field.readable && field.operand ? [field.operand] : [],
  );
  const ties = tieBreakers(model).flatMap((term) => {
    const operand = model.key ? term.operand : shown.find(({ column }) => column === term.operand.column);
    return operand ? [{ operand, descending: false }] : [];
  });
  return {
    serializer,
    filters: new Map(filters.map((filter) => [filter.name, filter])),
    columns: new Map(
      Object.values(model.columns).map((column) => [
        column.name,
        shown.find((operand) => operand.kind === 'column' && operand.column === column) ?? scope.operand(model, column),
      ]),
    ),
    ...searching,
    ordering: new Map(ordering.map(({ name, operand }) => [name, operand])),
    defaultOrdering,
    ties,
    pageSize,
    maxPageSize,
    maxCount: maxCount === Infinity ? undefined : maxCount,
  };
}
