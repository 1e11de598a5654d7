import type Koa from 'koa';
import { StartupError } from '../errors/startup.js';
import type { Action, Method, Resource } from '../registry/compiled.js';
import type { Route, View } from './contracts.js';
import { type Endpoint, endpointOf } from './endpoint.js';
import { encodeKey } from './keys.js';
import type { Match } from './router.js';
import { actionsByPath, METHODS, resourceRoute, viewRoute } from './routes.js';
import type { Site } from './site.js';

/** The name of an action for each method: `{ get: 'list', post: 'create' }`. */
export type MethodMap = { readonly [M in Method as Lowercase<M>]?: string };

type Params = Readonly<Record<string, string | undefined>>;

/** A generic view has actions for one path only, so it needs no map. */
function ownActions(resource: Resource): ReadonlyMap<Method, Action> {
  const [only, other] = actionsByPath(
    resource,
    [...resource.actions.values()].filter(({ path }) => path === ''),
  );
  if (only && !other) return only;
  throw new StartupError(`asView("${resource.name}"): say which action answers each method, as in { get: 'list' }.`);
}

function mappedActions(resource: Resource, map: MethodMap): ReadonlyMap<Method, Action> {
  const refuse = (problem: string): StartupError => new StartupError(`asView("${resource.name}"): ${problem}`);
  return new Map(
    Object.entries(map).map(([key, name]) => {
      const method = METHODS.find((each) => each.toLowerCase() === key);
      const action = resource.actions.get(name);
      if (!method) throw refuse(`"${key}" is no method. Use get, post, put, patch or delete.`);
      if (!action) throw refuse(`there is no action "${name}". Use: ${[...resource.actions.keys()].join(', ')}.`);
      if (method === 'GET' && action.writes) throw refuse(`${name} writes, so it cannot answer get. Use post.`);
      return [method, action];
    }),
  );
}

function routeIn(resources: ReadonlyMap<string, Resource>, target: string | View, map: MethodMap | undefined): Route {
  if (typeof target !== 'string') return viewRoute({ path: '/', view: target, name: target.name ?? 'view' });
  const resource = resources.get(target);
  if (!resource) {
    throw new StartupError(`asView("${target}"): nothing is registered so. Use: ${[...resources.keys()].join(', ')}.`);
  }
  return resourceRoute(resource, map ? mappedActions(resource, map) : ownActions(resource));
}

/** The lookup from the router's parameters: one for each of its fields, or else `id`. */
function keyIn(params: Params, { name, lookup }: Resource): string {
  const names = lookup.length > 0 ? lookup.map((part) => part.name) : ['id'];
  const parts = names.map((part) => params[part] ?? (names.length === 1 ? params.id : undefined));
  if (parts.every((part) => part !== undefined)) return encodeKey(parts);
  throw new Error(`asView("${name}") acts on one row: give its path ${names.map((part) => `:${part}`).join(' and ')}.`);
}

/** Prepares a view for a path that the application's own router has matched, and left in `ctx.params`. */
export function mountedMatcher(site: Site, target: string | View, map?: MethodMap): (ctx: Koa.Context) => Match {
  const { versions, defaultVersion } = site.registry;
  const endpoints = new Map<string, Endpoint>(
    [...versions].map(([name, { resources }]) => [name, endpointOf(routeIn(resources, target, map), site.options)]),
  );
  const { route, versioning } = endpoints.get(defaultVersion.name) as Endpoint;
  return (ctx) => {
    const given: Params = ctx.params ?? {};
    const params = Object.fromEntries(Object.entries(given).map(([name, value = '']) => [name, encodeKey(value)]));
    if (route?.resource && route.parameter) params[route.parameter] = keyIn(given, route.resource);
    const segment = versioning.place === 'path' ? given[versioning.parameter ?? 'version'] : undefined;
    return { endpoints, params, segment };
  };
}
