import { isAuthenticated, limitOffsetPagination, modelViewSet } from 'diptych';
import { policy, serializer } from './base.js';

export const accountPolicy = policy('Account', { scope: ({ user }) => user !== null && { owner_id: user.id } });

export const accountSerializer = serializer('Account', {
  fields: { id: true, name: true, balance: true, owner_id: { set: ({ user }) => user?.id, writeOnly: true } },
});

export const accounts = modelViewSet(accountSerializer, {
  permissions: [isAuthenticated],
  pagination: limitOffsetPagination(),
});
