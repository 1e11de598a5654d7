import type { Context } from '../access/context.js';
import { admit } from '../actions/index.js';
import type { RestRequest } from './contracts.js';

export const SAFE_METHODS: ReadonlySet<string> = new Set(['GET', 'HEAD', 'OPTIONS']);

/**
 * Authenticates, permits and throttles a request that reaches no action. On a viewset's route the rules are those of
 * its GET, or else of its first action.
 */
export async function admitToRoute({ ctx, caller, route }: RestRequest): Promise<Context> {
  const { registry } = caller.runtime;
  const rules = route?.view ?? route?.actions.get('GET') ?? route?.actions.values().next().value;
  // A view that cannot write gives 405 to whoever may read it.
  const readOnly = route?.view !== undefined && route.methods.every((method) => method === 'GET');
  const name = {
    resource: route?.resource?.name ?? route?.name ?? '',
    action: ctx.method === 'OPTIONS' ? 'metadata' : ctx.method === 'HEAD' ? 'get' : ctx.method.toLowerCase(),
    writes: !readOnly && !SAFE_METHODS.has(ctx.method),
  };
  const { hookContext } = await admit(caller, name, {
    authenticators: rules?.authenticators ?? registry.authenticators,
    permissions: rules?.permissions ?? registry.permissions,
    throttles: rules?.throttles ?? registry.throttles,
  });
  return hookContext;
}
