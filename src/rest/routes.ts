import { StartupError } from '../errors/startup.js';
import type { Action, Method, Resource, Version } from '../registry/compiled.js';
import type { RestOptions, RestViewOptions, Route, View, ViewRoute } from './contracts.js';

export const METHODS: readonly Method[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

function words(name: string): string[] {
  return name
    .replace(/([a-z0-9])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\p{N}]+/u)
    .filter(Boolean);
}

function titleOf(name: string): string {
  return words(name)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join(' ');
}

export function viewOptionsOf(resource: Resource): RestViewOptions {
  return resource.options;
}

/** The path parameter that holds a resource's lookup. */
function parameterOf({ lookup }: Resource): string {
  return lookup.length > 1 ? 'key' : (lookup[0]?.name ?? 'id');
}

export function routeName(resource: Resource, ending: string, parent?: Resource): string {
  return words(`${parent?.singular ?? ''} ${resource.singular} ${ending}`).join('-');
}

/** The route of some actions that share a path. */
export function resourceRoute(resource: Resource, actions: ReadonlyMap<Method, Action>, parent?: Resource): Route {
  const all = [...actions.values()];
  const segment = all[0]?.path;
  const onRow = all.some(({ detail }) => detail);
  const parameter = onRow && !resource.singleton ? parameterOf(resource) : undefined;
  const above = parent && { resource: parent, parameter: `${words(parent.singular).join('_')}_${parameterOf(parent)}` };
  const segments = [
    parent?.name,
    above && !parent.singleton && `{${above.parameter}}`,
    resource.name,
    parameter && `{${parameter}}`,
    segment,
  ];
  const listEnding = all.some(({ name }) => name === 'list') ? 'List' : '';
  return {
    name: routeName(resource, segment || (onRow ? 'detail' : 'list'), parent),
    path: `/${segments.filter(Boolean).join('/')}/`,
    title: titleOf(`${resource.singular} ${segment || (parameter ? 'Instance' : listEnding)}`),
    methods: METHODS.filter((method) => actions.has(method)),
    resource,
    actions,
    parameter,
    parent: above,
  };
}

/** Actions, grouped by the path that they are served on. */
export function actionsByPath({ singleton }: Resource, actions: Iterable<Action>): Map<Method, Action>[] {
  const groups = new Map<string, Map<Method, Action>>();
  for (const action of actions) {
    const path = `${action.detail && !singleton}/${action.path}`;
    const group = groups.get(path) ?? new Map<Method, Action>();
    groups.set(path, group.set(action.method, action));
  }
  return [...groups.values()];
}

function resourceRoutes(resource: Resource, version: Version): Route[] {
  if (viewOptionsOf(resource).routes === false) return [];
  const groups = actionsByPath(resource, resource.actions.values());
  const parents = resource.parents.flatMap((parent) => version.resources.get(parent.resource) ?? []);
  return [...(resource.topLevel ? [undefined] : []), ...parents].flatMap((parent) =>
    groups.map((actions) => resourceRoute(resource, actions, parent)),
  );
}

export function viewRoute({ path, view, name }: ViewRoute): Route {
  const segments = path.split('/').filter(Boolean);
  if (segments.some((segment) => !/^(:[A-Za-z_]\w*|[^:*{}?#]+)$/.test(segment))) {
    throw new StartupError(`Route "${path}": write each segment as plain text or as one parameter, such as ":id".`);
  }
  const slashed = path.endsWith('/') || segments.length === 0;
  const ownName = name ?? words(segments.filter((segment) => !segment.startsWith(':')).join(' ')).join('-');
  return {
    name: ownName,
    path: segments.map((segment) => `/${segment.replace(/^:(.*)/, '{$1}')}`).join('') + (slashed ? '/' : ''),
    title: view.name ?? titleOf(ownName),
    methods: handledMethods(view),
    actions: new Map(),
    view,
  };
}

function handledMethods({ handlers }: View): Method[] {
  return METHODS.filter((method) => handlers[method]);
}

function refuseTwins(routes: readonly Route[]): void {
  const paths = new Map<string, Route>();
  const names = new Map<string, Route>();
  for (const route of routes) {
    const shape = route.path.replace(/\{[^}]*\}/g, '{}').replace(/\/$/, '');
    const samePath = paths.get(shape);
    if (samePath) {
      throw new StartupError(
        `The routes ${samePath.name} and ${route.name} are both at ${route.path}. Move one of them.`,
      );
    }
    const sameName = names.get(route.name);
    if (sameName) {
      throw new StartupError(
        `The routes at ${sameName.path} and ${route.path} are both called ${route.name}. Give a view another name, or a viewset another singular.`,
      );
    }
    paths.set(shape, route);
    names.set(route.name, route);
  }
}

/** One version's route table: its viewsets, and then the views. */
export function routesOf(version: Version, options: RestOptions, views: readonly ViewRoute[] = []): Route[] {
  const routes = [
    ...[...version.resources.values()].flatMap((resource) => resourceRoutes(resource, version)),
    ...views.map(viewRoute),
  ];
  refuseTwins(routes);
  if (options.trailingSlash !== false) return routes;
  return routes.map((route) => ({ ...route, path: route.path.replace(/(?<=.)\/$/, '') }));
}
