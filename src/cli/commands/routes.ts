import { buildSchema } from '../../graphql/index.js';
import type { Registry, Version } from '../../registry/compiled.js';
import { listRoutes } from '../../rest/index.js';
import type { Api } from '../../server/api.js';
import { loadApi } from '../application.js';
import { table } from '../table.js';

function operationRows(api: Api, registry: Registry, version: Version): string[][] {
  const schema = buildSchema(registry, version, api.options);
  const path = version === registry.defaultVersion ? '/graphql' : `/${version.name}/graphql`;
  return [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].flatMap((root) =>
    root ? Object.keys(root.getFields()).map((field) => [root.name.toLowerCase(), path, field]) : [],
  );
}

export async function run(): Promise<void> {
  const api = await loadApi();
  const registry = api.compile();
  const routes = listRoutes(registry, api.options, api.routes);
  console.log(table(routes.map(({ methods, path, name }) => [methods.join(' '), path, name])));
  if (api.options.graphql === false) return;
  console.log(
    `\n${table([...registry.versions.values()].flatMap((version) => operationRows(api, registry, version)))}`,
  );
}
