import { isAuthenticated, limitOffsetPagination, modelViewSet } from 'diptych';
import { policy, serializer } from './base.js';

export const accountPolicy = policy('Account', { scope: ({ user }) => user !== null && { owner_id: user.id } });

export const accountSerializer = serializer('Account', { fields: ['id', 'name', 'balance'] });

export const accounts = modelViewSet(accountSerializer, {
  permissions: [isAuthenticated],
  pagination: limitOffsetPagination(),
  performCreate: ({ save }, { user }) => save({ owner_id: user?.id }),
});
