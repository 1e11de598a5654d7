import type { AuthenticationContext } from '../access/contracts.js';
import { own } from '../models/values.js';
import { trustedAccess } from '../registry/catalog.js';
import { ErrorLocation } from '../registry/error-location.js';
import { parseWhere } from '../registry/where.js';
import { findRows } from '../store/read.js';
import type { ActionContext } from './action-context.js';

const location = new ErrorLocation('An authenticator');

/** What an authenticator is given to find its user with. */
export function authenticationContext(context: ActionContext): AuthenticationContext {
  const { registry, counters } = context.runtime;
  return {
    db: context.hookContext.db,
    userModel: registry.userModel,
    activeColumn: registry.activeColumn,
    counters,
    nodeRequest: context.caller.request.nodeRequest,
    warn: (details, text) => context.runtime.logger.warn(details, text),
    async find(name, where, include = []) {
      const { models } = registry;
      const model = own(models.models, name) ?? location.unknown('model', name, Object.keys(models.models));
      const access = trustedAccess(models);
      const steps = include.map((relation) =>
        access.step(
          model,
          own(model.relations, relation) ?? location.unknown('relation', relation, Object.keys(model.relations)),
        ),
      );
      // A soft-deleted user is gone, and cannot log in.
      const query = { model, where: parseWhere(model, where, access, location), limit: 1, visibility: 'live' } as const;
      return (await findRows(context, query, steps))[0] ?? null;
    },
  };
}
