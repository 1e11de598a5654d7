import { cursorPagination, field, isOwner, modelViewSet, or, readOnly } from 'diptych';
import { policy, serializer } from './base.js';

export const commentPolicy = policy('Comment', { scope: { book: { is_delete: false } } });

export const commentSerializer = serializer('Comment', {
  fields: {
    id: true,
    book: true,
    body: true,
    owner: { set: ({ user }) => user },
    owner_name: field.from('owner.username'),
    create_time: true,
  },
});

export const comments = modelViewSet(commentSerializer, {
  permissions: [or(readOnly, isOwner('owner_id'))],
  filters: { book: true },
  defaultOrdering: ['-id'],
  pagination: cursorPagination(),
});
