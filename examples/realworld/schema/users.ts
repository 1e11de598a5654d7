import { randomBytes } from 'node:crypto';
import {
  action,
  allowAny,
  createView,
  field,
  isAuthenticated,
  jwtAuthentication,
  passwordLogin,
  retrieveUpdateView,
  retrieveView,
  scopedThrottle,
} from 'diptych';
import { isCaller, policy, serializer } from './base.js';

const secret = process.env.JWT_SECRET ?? randomBytes(32);
export const jwt = jwtAuthentication({ secret, keywords: ['Token'], expiresIn: 7 * 24 * 60 * 60 });

export const userPolicy = policy('User', {
  scope: true,
  canUpdate: isCaller,
  fields: { followers: { canWrite: true } },
});

const blankAsNull = { validate: (text: string | null) => text || null };

const account = serializer('User', {
  fields: {
    email: field.email(),
    username: true,
    password: field.password(),
    bio: blankAsNull,
    image: blankAsNull,
    token: field.token(jwt),
  },
});

export const profile = serializer('User', {
  name: 'Profile',
  fields: { username: true, bio: true, image: true, following: field.exists('followers', { where: isCaller }) },
});

export const users = createView(account, {
  actions: {
    // Outside a transaction, the slow hashing of a password holds up no other write.
    create: { permissions: [allowAny], throttles: [scopedThrottle('sign-up', '60/min')], atomic: false },
    login: passwordLogin(account, { usernameColumn: 'email' }),
  },
});

export const user = retrieveUpdateView(account, { singleton: true, permissions: [isAuthenticated], scope: isCaller });

export const profiles = retrieveView(profile, {
  singular: 'profile',
  lookup: 'username',
  actions: { follow: action.link('followers') },
});
