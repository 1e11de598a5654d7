// The arguments and the result of a viewset's aggregate query.
import type { Aggregates, Filter, GroupKey, Measure, Resource } from '../../registry/compiled.js';
import { orderingValue, pascalCase } from '../../registry/names.js';
import { type FieldConfig, type InputConfigs, optional, required, type SchemaBuilder } from './builder.js';
import { checkFieldName } from './names.js';
import { connectionOf } from './outputs.js';
import { valueType } from './values.js';

/** The name of one of the resource's own types. */
function ownType(builder: SchemaBuilder, resource: Resource, suffix: string, define: (name: string) => void): string {
  return builder.once(`${suffix} ${resource.name}`, pascalCase(resource.singular) + suffix, define);
}

function enumOf(builder: SchemaBuilder, resource: Resource, suffix: string, values: readonly string[][]): string {
  return ownType(builder, resource, suffix, (name) =>
    builder.addEnum(name, Object.fromEntries(values.map(([label, value]) => [label, { value }]))),
  );
}

/** All measures of one type share it. */
function comparisonType(builder: SchemaBuilder, { type: { scalar }, lookups }: Filter): string {
  const prefix = scalar === 'Int' && !lookups.includes('isnull') ? 'Count' : scalar;
  return builder.once(`comparison ${prefix}`, `${prefix}Comparison`, (name) => {
    const fields = lookups.map((lookup) => [
      lookup === 'exact' ? 'equals' : lookup,
      { type: optional(lookup === 'isnull' ? 'Boolean' : scalar) },
    ]);
    builder.addInput(name, Object.fromEntries(fields));
  });
}

function havingType(builder: SchemaBuilder, resource: Resource, { having }: Aggregates): string {
  return ownType(builder, resource, 'HavingInput', (name) => {
    const fields = [...having.filters].map(([measure, filter]) => [
      measure,
      { type: optional(comparisonType(builder, filter)) },
    ]);
    const list = { type: optional(required(name)) };
    builder.addInput(name, { ...Object.fromEntries(fields), AND: list, OR: list, NOT: { type: optional(name) } });
  });
}

export function aggregateArguments(builder: SchemaBuilder, resource: Resource, aggregates: Aggregates): InputConfigs {
  const { keys, measures } = aggregates;
  const having = {
    type: optional(havingType(builder, resource, aggregates)),
    description: 'Keeps the groups whose measures pass.',
  };
  if (keys.size === 0) return { having };
  const names = [...keys.keys()].map((name) => [checkFieldName(name, `the aggregate of ${resource.name}`), name]);
  const terms = [...keys.keys(), ...measures.keys()]
    .flatMap((name) => [name, `-${name}`])
    .map((term) => [orderingValue(term, builder.registry.spell), term]);
  return {
    groupBy: {
      type: optional(required(enumOf(builder, resource, 'GroupKey', names))),
      description: 'What the rows of a group have in common: the keys that are selected, unless stated.',
    },
    having,
    ordering: { type: optional(required(enumOf(builder, resource, 'GroupOrdering', terms))) },
    ...([...keys.values()].some(({ zoned }) => zoned) && {
      timeZone: { type: optional('String'), description: 'The IANA time zone in which days begin: UTC unless stated.' },
    }),
  };
}

function groupField(builder: SchemaBuilder, { having }: Aggregates, value: GroupKey | Measure): FieldConfig {
  const relation = 'kind' in value ? undefined : value.relation;
  const convertId = relation && builder.globalIds?.encoder(relation.target, relation.key);
  const of = convertId ? 'ID' : valueType(builder, value.type, 'read', having.serializer.name, value.name);
  return { meta: { kind: 'part' }, type: { of, required: 'kind' in value && !value.nullable }, convertId };
}

export function groupConnectionType(builder: SchemaBuilder, resource: Resource, aggregates: Aggregates): string {
  const group = ownType(builder, resource, 'Group', (name) => {
    const fields = [...aggregates.keys.values(), ...aggregates.measures.values()].map((value) => [
      checkFieldName(value.name, `the aggregate of ${resource.name}`),
      groupField(builder, aggregates, value),
    ]);
    builder.addObject(name, Object.fromEntries(fields));
  });
  return connectionOf(builder, group, group, group);
}
