import type Koa from 'koa';
import { StartupError } from '../errors/startup.js';
import type { Action, Method, Registry, Resource } from '../registry/compiled.js';
import type { RestApp } from './app.js';
import type { Route, View } from './contracts.js';
import { endpointOf } from './endpoint.js';
import { encodeKey } from './keys.js';
import type { RouteMatch } from './router.js';
import { actionsByPath, METHODS, resourceRoute, viewRoute } from './routes.js';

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
  throw new StartupError(`asView("${resource.name}"): say which action handles each method, as in { get: 'list' }.`);
}

function mappedActions(resource: Resource, map: MethodMap): ReadonlyMap<Method, Action> {
  const refuse = (problem: string): StartupError => new StartupError(`asView("${resource.name}"): ${problem}`);
  return new Map(
    Object.entries(map).map(([key, name]) => {
      const method = METHODS.find((each) => each.toLowerCase() === key);
      const action = resource.actions.get(name);
      if (!method) throw refuse(`"${key}" is not a method. Use get, post, put, patch or delete.`);
      if (!action) throw refuse(`there is no action "${name}". Use: ${[...resource.actions.keys()].join(', ')}.`);
      if (method === 'GET' && action.writes) throw refuse(`${name} writes, so it cannot handle get. Use post.`);
      return [method, action];
    }),
  );
}

/** The target's route in each version that has it. */
function routesByVersion({ versions }: Registry, target: string | View, map: MethodMap | undefined): [string, Route][] {
  if (typeof target !== 'string') {
    const route = viewRoute({ path: '/', view: target, name: target.name ?? 'view' });
    return [...versions.keys()].map((version) => [version, route]);
  }
  return [...versions].flatMap(([version, { resources }]): [string, Route][] => {
    const resource = resources.get(target);
    if (!resource) return [];
    if (!resource.topLevel) throw new StartupError(`asView("${target}"): it is only served under a parent.`);
    return [[version, resourceRoute(resource, map ? mappedActions(resource, map) : ownActions(resource))]];
  });
}

/** The lookup from the router's parameters: one for each of its fields, or else `id`. */
function keyIn(params: Params, { name, lookup }: Resource): string {
  const names = lookup.length > 0 ? lookup.map((part) => part.name) : ['id'];
  const parts = names.map((part) => params[part] ?? (names.length === 1 ? params.id : undefined));
  if (parts.every((part) => part !== undefined)) return encodeKey(parts);
  throw new Error(`asView("${name}") acts on one row: give its path ${names.map((part) => `:${part}`).join(' and ')}.`);
}

/** Prepares a view for a path that the application's own router has matched, and left in `ctx.params`. */
export function mountedMatcher(app: RestApp, target: string | View, map?: MethodMap): (ctx: Koa.Context) => RouteMatch {
  const routes = routesByVersion(app.registry, target, map);
  const endpoints = new Map(routes.map(([version, route]) => [version, endpointOf(route, app.options)]));
  const [first] = endpoints.values();
  if (!first) {
    const registered = [...app.registry.defaultVersion.resources.keys()].join(', ');
    throw new StartupError(`asView("${target}"): no viewset is registered under that name. Use: ${registered}.`);
  }
  const { route, versioning } = first;
  return (ctx) => {
    const given: Params = ctx.params ?? {};
    const params = Object.fromEntries(Object.entries(given).map(([name, value = '']) => [name, encodeKey(value)]));
    if (route?.resource && route.parameter) params[route.parameter] = keyIn(given, route.resource);
    const segment = versioning.place === 'path' ? given[versioning.parameter ?? 'version'] : undefined;
    return { endpoints, params, segment };
  };
}
