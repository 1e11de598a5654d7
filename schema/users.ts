import {
  allowAny,
  field,
  hashPassword,
  isAuthenticated,
  mixins,
  readOnlyModelViewSet,
  scopedThrottle,
  ValidationError,
} from 'diptych';
import { type AppContext, policy, serializer } from './base.js';

// Anyone may meet a user, as the owner of a comment; only the endpoints below are narrowed.
export const userPolicy = policy('User', { scope: true });

const selfOrStaff = ({ user }: AppContext): boolean | { id: number } =>
  user !== null && (user.is_staff || { id: user.id });

export const userSerializer = serializer('User', {
  fields: {
    id: true,
    username: true,
    email: field.email({ canRead: selfOrStaff }),
    is_staff: { readOnly: true, canRead: selfOrStaff },
    password: { writeOnly: true, trim: false, minLength: 8 },
    re_password: field.text({ writeOnly: true, trim: false }),
    accounts: { onRequest: true },
  },
  validate: ({ password, re_password }) => {
    if (password !== re_password) throw new ValidationError('the passwords differ');
  },
  create: async ({ data, save }) => save({ password: await hashPassword(data.password) }),
});

export const users = readOnlyModelViewSet(userSerializer, {
  mixins: [mixins.create],
  permissions: [isAuthenticated],
  scope: selfOrStaff,
  // One row is stored, after the slow hashing, so a sign-up needs no transaction to hold up other writes.
  actions: { create: { permissions: [allowAny], throttles: [scopedThrottle('sign-up', '60/min')], atomic: false } },
  performCreate: async ({ save }, { actAs }) => {
    const user = await save();
    actAs(user);
    return user;
  },
});
