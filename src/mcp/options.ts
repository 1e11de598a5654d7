import { isPlainObject, own } from '../models/values.js';
import type { Action, Registry, Resource } from '../registry/compiled.js';
import { ErrorLocation } from '../registry/error-location.js';
import { toolFor } from './tool-names.js';

/**
 * What AI agents may do at `/mcp`. Viewsets are named as they were registered.
 *
 * @example
 * ```ts
 * createApi({ mcp: { writes: { comments: true, books: ['create', 'discount'] }, exclude: { users: true } } });
 * ```
 */
export interface McpSettings {
  /** The writes to serve: some of a viewset's by name, or with `true` all that are not `secret`. None unless stated. */
  readonly writes?: Readonly<Record<string, true | readonly string[]>>;
  /** What to leave out: some actions of a viewset, or with `true` the whole viewset. */
  readonly exclude?: Readonly<Record<string, true | readonly string[]>>;
}

export interface McpOptions {
  /** Serves the actions to AI agents at `/mcp`. `true` serves the reads alone. It needs `@modelcontextprotocol/server`. */
  readonly mcp?: boolean | McpSettings;
}

export const mcpOptionKeys = ['mcp'] as const satisfies readonly (keyof McpOptions)[];

type ActionNames = McpSettings['writes'];

const isServableWrite = (action: Action): boolean => action.writes && toolFor(action) !== undefined;

/** A name need be known in only one version. */
function checkNames(
  location: ErrorLocation,
  registry: Registry,
  given: unknown,
  fits: (action: Action) => boolean,
  what: string,
): void {
  if (given === undefined) return;
  if (!isPlainObject(given)) location.fail("give an object, such as { books: true } or { books: ['create'] }.");
  const resources = [...registry.versions.values()].flatMap((version) => [...version.resources.values()]);
  for (const [name, listed] of Object.entries(given as object)) {
    const named = resources.filter((resource) => resource.name === name);
    if (named.length === 0) location.unknown('viewset', name, new Set(resources.map((resource) => resource.name)));
    if (listed === true) continue;
    const here = location.at(`"${name}"`);
    if (!Array.isArray(listed)) here.fail('give true, or a list of its actions.');
    const known = new Set(named.flatMap(({ actions }) => [...actions.values()].filter(fits).map((one) => one.name)));
    for (const action of listed) if (!known.has(action)) here.unknown(what, action, known);
  }
}

export function checkMcpOptions(registry: Registry, { mcp }: McpOptions): void {
  if (mcp === undefined || typeof mcp === 'boolean') return;
  const location = new ErrorLocation('createApi, mcp');
  if (!isPlainObject(mcp)) location.fail('give true, or an object with "writes" or "exclude".');
  location.checkOptions(mcp, ['writes', 'exclude']);
  checkNames(location.at('writes'), registry, mcp.writes, isServableWrite, 'action that writes called');
  checkNames(location.at('exclude'), registry, mcp.exclude, () => true, 'action');
}

function namesIn(names: ActionNames, resource: Resource): true | readonly string[] {
  return own(names ?? {}, resource.name) ?? [];
}

export interface ServingOptions extends McpSettings {
  readonly hasGraphql: boolean;
}

export function isServed({ writes, exclude, hasGraphql }: ServingOptions, resource: Resource, action: Action): boolean {
  // Such an action is for the application's own code, or sits behind its own router.
  if (resource.options.routes === false && !(hasGraphql && action.operation)) return false;
  const excluded = namesIn(exclude, resource);
  if (excluded === true || excluded.includes(action.name) || !toolFor(action)) return false;
  if (!action.writes) return !action.secret;
  const allowed = namesIn(writes, resource);
  return allowed === true ? !action.secret : allowed.includes(action.name);
}
