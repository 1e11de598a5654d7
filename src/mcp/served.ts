import { NotFound } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Action, Resource, Version } from '../registry/compiled.js';
import { isServed, type ServingOptions } from './options.js';

export interface ServedResource {
  readonly resource: Resource;
  /** Those of its actions that agents may call. */
  readonly actions: readonly Action[];
}

/** By name. */
export type ServedResources = ReadonlyMap<string, ServedResource>;

export function servedResources({ resources }: Version, settings: ServingOptions): ServedResources {
  const served = [...resources.values()].map((resource) => ({
    resource,
    actions: [...resource.actions.values()].filter((action) => isServed(settings, resource, action)),
  }));
  return new Map(served.filter(({ actions }) => actions.length > 0).map((one) => [one.resource.name, one]));
}

export function findResource(served: ServedResources, name: string): ServedResource {
  const found = served.get(name);
  if (!found) throw new NotFound(message('mcpNoResource', { name: name.slice(0, 200) }));
  return found;
}
