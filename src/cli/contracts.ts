import { join } from 'node:path';
import { printSchema } from 'graphql';
import { buildSchema } from '../graphql/index.js';
import { openApiDocument } from '../rest/openapi/index.js';
import type { Api } from '../server/api.js';

export const graphqlFile = 'schema.graphql';
export const openApiFile = 'openapi.json';

/** The text of each file that describes the API. Versions other than the default have a folder each. */
export function contractsOf(api: Api): Map<string, string> {
  const { options, routes } = api;
  const registry = api.compile();
  const contracts = new Map<string, string>();
  for (const version of registry.versions.values()) {
    const folder = version === registry.defaultVersion ? '' : version.name;
    if (options.graphql !== false) {
      contracts.set(join(folder, graphqlFile), `${printSchema(buildSchema(registry, version, options))}\n`);
    }
    const document = openApiDocument(registry, version, options, routes);
    contracts.set(join(folder, openApiFile), `${JSON.stringify(document, null, 2)}\n`);
  }
  return contracts;
}
