// What each model looks like. Who may see or change it is in policies.ts.
import { field, hashPassword, ValidationError } from 'diptych';
import { type AppContext, serializer } from './base.js';

function tenantId({ state }: AppContext): number {
  if (!state.membership) throw new ValidationError('Name the organisation in the header X-Organisation.');
  return state.membership.organisation_id;
}

export const user = serializer('User', {
  fields: {
    id: true,
    username: true,
    email: field.email(),
    password: { writeOnly: true, trim: false, minLength: 8 },
  },
  create: async ({ data, save }) => save({ password: await hashPassword(data.password) }),
});

export const membership = serializer('Membership', { fields: ['id', 'organisation', 'user', 'role'] });

export const organisation = serializer('Organisation', {
  fields: {
    id: true,
    slug: field.slug(),
    name: true,
    memberships: field.nested(() => membership, { write: 'nested', onRemove: 'delete' }),
  },
});

export const project = serializer('Project', {
  fields: { id: true, organisation: { set: tenantId }, name: true, budget: true, issue_count: field.count('issues') },
});

export const label = serializer('Label', {
  fields: { id: true, name: true, organisation: { set: tenantId, writeOnly: true } },
});

export const comment = serializer('Comment', {
  fields: { id: true, issue: true, author: { set: ({ user }) => user?.id }, body: true, internal: true },
});

export const issue = serializer('Issue', {
  fields: {
    id: true,
    project: true,
    author: { set: ({ user }) => user?.id },
    title: true,
    closed: true,
    labels: { write: 'ids', required: false },
    attachment: field.file({ private: true, deleteUnused: true }),
    comment_count: field.count('comments'),
  },
});

export const auditEntry = serializer('AuditEntry', { fields: ['id', 'time', 'user_id', 'action', 'model', 'row_id'] });
