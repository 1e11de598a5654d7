import {
  allowAny,
  isAuthenticated,
  mixins,
  modelViewSet,
  readOnlyModelViewSet,
  tokenAuthentication,
  tokenLogin,
} from 'diptych';
import { createApi } from './base.js';
import { policies } from './policies.js';
import { auditEntry, comment, issue, label, membership, organisation, project, user } from './serializers.js';

const api = createApi({
  authenticators: [tokenAuthentication()],
  permissions: [isAuthenticated],
  policies,
  requirePolicies: true,
  strictParameters: true,
});

const users = readOnlyModelViewSet(user, {
  mixins: [mixins.create],
  filters: { username: true },
  // Outside a transaction, the slow hashing of a password holds up no other write.
  actions: { create: { permissions: [allowAny], atomic: false } },
  async performCreate({ save }, { actAs }) {
    const row = await save();
    actAs(row, { membership: null });
    return row;
  },
});

api.register('auth/token', tokenLogin());
api.register('users', users);
api.register('organisations', modelViewSet(organisation));
api.register('memberships', modelViewSet(membership, { filters: { organisation: true } }));
api.register('projects', modelViewSet(project));
api.register(
  'issues',
  modelViewSet(issue, { mixins: [mixins.bulk], filters: { project: true, closed: true }, search: ['title'] }),
);
api.register('comments', modelViewSet(comment, { filters: { issue: true } }));
api.register('labels', modelViewSet(label));
api.register('audits', readOnlyModelViewSet(auditEntry, { defaultOrdering: ['id'] }));

export default api;
