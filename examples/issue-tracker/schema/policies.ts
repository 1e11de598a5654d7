// Every rule of the tracker. Each holds by every path, on REST and on GraphQL.
import { Conflict } from 'diptych';
import { audit } from './audit.js';
import { type AppContext, policy } from './base.js';

type Role = 'owner' | 'member' | 'guest';

/** No row has the id 0, so these match nothing for an anonymous caller, or without a tenant. */
const me = ({ user }: AppContext) => user?.id ?? 0;
const inTenant = ({ state }: AppContext) => ({ organisation_id: state.membership?.organisation_id ?? 0 });

/** The organisations in which the caller has one of the roles. */
const holding = (context: AppContext, ...roles: Role[]) => ({
  memberships: { some: { user_id: me(context), role: { in: roles } } },
});
const joined = (context: AppContext) => holding(context, 'owner', 'member', 'guest');
const asOwner = (context: AppContext) => ({ organisation: holding(context, 'owner') });
const asWorker = (context: AppContext) => ({ organisation: holding(context, 'owner', 'member') });

const users = policy('User', {
  scope: ({ user }) => user !== null,
  canCreate: ({ user }) => user === null,
  canUpdate: (context) => ({ id: me(context) }),
  canDelete: false,
  fields: { email: { canRead: (context) => ({ id: me(context) }) }, password: { canRead: false } },
});

const organisations = policy('Organisation', {
  scope: joined,
  canCreate: (context) => holding(context, 'owner'),
  canUpdate: (context) => holding(context, 'owner'),
  // Only as the tenant, in whose log the cascade is then entered.
  canDelete: (context) => ({ id: inTenant(context).organisation_id, ...holding(context, 'owner') }),
  fields: { slug: { createOnly: true } },
});

const memberships = policy('Membership', {
  scope: (context) => ({ organisation: joined(context) }),
  canCreate: asOwner,
  canUpdate: asOwner,
  canDelete: (context) => ({ OR: [{ user_id: me(context) }, asOwner(context)] }),
  fields: { organisation: { createOnly: true }, user: { createOnly: true } },
  async onChange(change, context) {
    const { organisation_id } = change.after ?? change.before;
    const ownerless = await context.db.organisation.count({
      where: { id: organisation_id, memberships: { none: { role: 'owner' } } },
    });
    if (ownerless) throw new Conflict('An organisation needs an owner. Make someone else one first.');
    await audit('Membership', change, context, organisation_id);
  },
});

const projects = policy('Project', {
  scope: inTenant,
  canCreate: asOwner,
  canUpdate: asWorker,
  canDelete: asOwner,
  fields: { organisation: { createOnly: true }, budget: { canRead: asWorker, canWrite: asOwner } },
  onChange: (change, context) => audit('Project', change, context),
});

const issues = policy('Issue', {
  scope: (context) => ({ project: inTenant(context) }),
  canCreate: (context) => ({ author_id: me(context), project: asWorker(context) }),
  canUpdate: (context) => ({ OR: [{ author_id: me(context) }, { project: asOwner(context) }] }),
  canDelete: (context) => ({ project: asOwner(context) }),
  fields: { author: { createOnly: true }, attachment: { canRead: (context) => ({ project: asWorker(context) }) } },
  onChange: (change, context) => audit('Issue', change, context),
});

const mayReadComment = (context: AppContext) => [{ internal: false }, { issue: { project: asWorker(context) } }];

const comments = policy('Comment', {
  scope: (context) => ({ issue: { project: inTenant(context) }, OR: mayReadComment(context) }),
  canCreate: (context) => ({ author_id: me(context) }),
  canUpdate: (context) => ({ author_id: me(context) }),
  canDelete: (context) => ({ OR: [{ author_id: me(context) }, { issue: { project: asOwner(context) } }] }),
  fields: { issue: { createOnly: true }, author: { createOnly: true } },
});

const labels = policy('Label', {
  scope: inTenant,
  canCreate: asOwner,
  canUpdate: asOwner,
  canDelete: asOwner,
  // A link changes the label too. With this rule, members put labels on issues without the right to rename them.
  fields: { organisation: { createOnly: true }, issues: { canWrite: asWorker } },
});

const auditEntries = policy('AuditEntry', {
  scope: (context) => context.state.membership?.role === 'owner' && inTenant(context),
  canCreate: false,
  canUpdate: false,
  canDelete: false,
});

export const policies = [users, organisations, memberships, projects, issues, comments, labels, auditEntries];
