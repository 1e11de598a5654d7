// What the aggregate action takes and gives.
import type { Aggregates, Resource } from '../registry/compiled.js';
import { pascalCase } from '../registry/names.js';
import { arrayOf, type JsonObject, objectOf, orNull } from './keywords.js';
import type { Schemas } from './schemas.js';

const namesOf = (names: Iterable<string>, description: string): JsonObject => ({
  ...arrayOf({ type: 'string', enum: [...names] }),
  description,
});

/** By the names in `AggregateQuery`, with `ordering`. Without keys there is one group, and only `measures` applies. */
export function aggregateArguments({ keys, measures }: Aggregates): Record<string, JsonObject> {
  const asked = { measures: namesOf(measures.keys(), 'What to work out for each group: `count` unless stated.') };
  if (keys.size === 0) return asked;
  const terms = [...keys.keys(), ...measures.keys()].flatMap((name) => [name, `-${name}`]);
  const isZoned = [...keys.values()].some(({ zoned }) => zoned);
  return {
    groupBy: namesOf(keys.keys(), 'What the rows of a group have in common. Without it, all rows are one group.'),
    ...asked,
    ordering: namesOf(terms, 'Measures, and values that are grouped by. A leading `-` orders downwards.'),
    ...(isZoned && {
      timeZone: { type: 'string', description: 'The IANA time zone in which days begin: UTC unless stated.' },
    }),
  };
}

export function groupSchema(
  { name, singular }: Resource,
  { keys, measures }: Aggregates,
  schemas: Schemas,
): JsonObject {
  return schemas.named(`group ${name}`, `${pascalCase(singular)}Group`, () => {
    const properties = [...keys.values(), ...measures.values()].map((value) => {
      const schema = schemas.value(value.type, 'read');
      return [value.name, 'nullable' in value && !value.nullable ? schema : orNull(schema)];
    });
    return {
      description: 'The values that were grouped by, and the measures that were asked for.',
      ...objectOf(Object.fromEntries(properties), []),
    };
  });
}
