import type { ActionRequest, ActionResult } from '../../actions/contracts.js';
import { allowedAction, perform } from '../../actions/index.js';
import { ApiError } from '../../errors/client.js';
import { type MessageParams, message } from '../../errors/message.js';
import type { MessageCode } from '../../errors/messages/index.js';
import type { Action, Resource } from '../../registry/compiled.js';
import type { RestRequest, Route, RouteParams } from '../contracts.js';

/** Without its origin, so that it also holds behind a proxy that the server was not told of. */
export function localUrl(url: string): string {
  return url.replace(/^https?:\/\/[^/?]*/, '').replace(/^[/\\]*/, '/');
}

/** Gives undefined for a refusal: a page shows what its caller may see, and leaves out the rest. */
export async function unlessRefused<T>(work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof ApiError) return undefined;
    throw error;
  }
}

/** One request for a page, with what its parts share. */
export class PageContext {
  private elements = 0;

  constructor(readonly request: RestRequest) {}

  text(code: MessageCode, params?: MessageParams): string {
    const { runtime, language } = this.request.caller;
    return runtime.messages.text(message(code, params), language);
  }

  newId(): string {
    return `control-${++this.elements}`;
  }

  /** The URL of a route, under the same parent and row as this page unless `params` names others. */
  url(route: Route, params: RouteParams = {}): string {
    const { route: here, lookup, parent, params: own } = this.request;
    const known: RouteParams = {
      ...own,
      ...(here?.parameter && lookup && { [here.parameter]: lookup }),
      ...(here?.parent && parent && { [here.parent.parameter]: parent.lookup }),
      ...params,
    };
    const needed = Object.entries(known).filter(([name]) => route.path.includes(`{${name}}`));
    return localUrl(this.request.reverse(route.name, Object.fromEntries(needed)));
  }

  link(changes: Parameters<RestRequest['link']>[0]): string {
    return localUrl(this.request.link(changes));
  }

  /** The route that serves an action, at the top level or under a parent. */
  routeOf(resource: Resource, actionName: string, parent?: Resource): Route | undefined {
    const action = resource.actions.get(actionName);
    return this.request.routes.find(
      (route) => action && route.actions.get(action.method) === action && route.parent?.resource === parent,
    );
  }

  /** The other routes of this page's list, or of its row. */
  siblings(): Route[] {
    const { route: here, routes } = this.request;
    return routes.filter(
      ({ name, resource, parent, parameter }) =>
        here?.resource &&
        name !== here.name &&
        resource === here.resource &&
        parent?.resource === here.parent?.resource &&
        parameter === here.parameter,
    );
  }

  /** The action with only the fields that the caller may write. Undefined if it would be refused. */
  allowed(resource: Resource, action: Action): Promise<Action | undefined> {
    const { caller, lookup, parent } = this.request;
    return unlessRefused(() => allowedAction(caller, resource, action, { lookup, parent }));
  }

  /** Reads for a form, as the caller. The page's own request has been counted by the throttles already. */
  async read(
    resource: Resource,
    actionName: 'list' | 'retrieve',
    call: ActionRequest,
  ): Promise<ActionResult | undefined> {
    const action = resource.actions.get(actionName);
    if (action?.kind !== actionName) return undefined;
    return unlessRefused(() => perform(this.request.caller, resource, { ...action, throttles: [] }, call));
  }
}
