import { aggregateArguments } from '../../json-schema/aggregates.js';
import type { JsonObject } from '../../json-schema/keywords.js';
import type { Schemas } from '../../json-schema/schemas.js';
import type { Aggregates, Version } from '../../registry/compiled.js';
import { COMMA_SEPARATED, filterQuery, inQuery } from './parameters.js';

export function aggregateQuery(version: Version, aggregates: Aggregates, schemas: Schemas): JsonObject[] {
  const names: Readonly<Record<string, string>> = aggregates.parameters;
  const own = Object.entries(aggregateArguments(aggregates)).map(([name, { description, ...schema }]) => ({
    ...inQuery(names[name] ?? name, description as string, schema),
    ...(schema.type === 'array' && COMMA_SEPARATED),
  }));
  return [...own, ...filterQuery(version, aggregates.having, schemas, () => false)];
}
