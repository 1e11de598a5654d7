// Helpers that are generic in an option. The checks for mistakes cannot judge those, and must let them through.
import { action, field, filter, isAuthenticated, modelViewSet, type Permission } from 'diptych';
import { policy, serializer } from '../../schema/base.js';
import { bookSerializer as book } from '../../schema/books.js';

type Where = { in_stock?: boolean; id?: number };

export const paged = <N extends number>(pageSize: N) => modelViewSet(book, { pageSize });
export const named = <S extends string>(description: S) => modelViewSet(book, { description, search: ['name'] });
export const permitted = <P extends readonly Permission[]>(permissions: P) => modelViewSet(book, { permissions });
export const whole = <O extends { pageSize?: number }>(options: O) => modelViewSet(book, options);
export const spread = <O extends { pageSize?: number }>(options: O) => modelViewSet(book, { ...options, lookup: 'id' });

export const scoped = <W extends Where>(where: W) => [
  modelViewSet(book, { scope: where }),
  modelViewSet(book, { scope: () => where }),
  modelViewSet(book, { permissions: [isAuthenticated], scope: ({ user }) => user.is_staff || where }),
  modelViewSet(book, { search: () => where }),
  modelViewSet(book, { filters: { own: filter(field.boolean(), () => where) } }),
  modelViewSet(book, { actions: { few: action.list({ scope: () => where }) } }),
  policy('Book', { scope: () => where, canUpdate: ({ user }) => user !== null && where }),
  policy('Book', { fields: { price: { canRead: () => where } } }),
  policy('Comment', { scope: () => ({ book: where }) }),
  serializer('Book', { fields: { price: { canRead: () => where } } }),
  serializer('Publisher', { fields: { total: field.count('books', { where: () => where }) } }),
];

export const byId = <N extends number>(id: N) => [
  modelViewSet(book, { scope: () => ({ id }) }),
  policy('Book', { scope: () => ({ id }) }),
];

export const byRule = <R extends () => Where>(scope: R) => [modelViewSet(book, { scope }), policy('Book', { scope })];

export const bounded = <N extends number, B extends boolean>(maxLength: N, readOnly: B) => [
  serializer('Book', { fields: { name: { maxLength, readOnly } } }),
  serializer('Book', { fields: { name: field.text({ maxLength, readOnly }) } }),
];

export const ruled = <O extends { maxLength?: number }>(name: O) => [
  serializer('Book', { fields: { name } }),
  serializer('Book', { fields: { name: field.text(name) } }),
];

export const listed = <K extends 'id' | 'name'>(fields: readonly K[]) => serializer('Book', { fields });
