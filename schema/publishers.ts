import { field } from 'diptych';
import { baseFields, basePolicy, catalogueViewSet, policy, serializer } from './base.js';

export const publisherPolicy = policy('Publisher', { ...basePolicy, onDelete: { books: 'protect' } });

export const publisherSerializer = serializer('Publisher', {
  fields: {
    ...baseFields,
    name: true,
    address: true,
    book_count: field.count('books', { description: 'How many live books it has.' }),
    books: { onRequest: true },
  },
});

export const publishers = catalogueViewSet(publisherSerializer, {
  search: ['name'],
  ordering: ['id', 'name', 'book_count'],
});
