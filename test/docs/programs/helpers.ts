// An application's own helpers must go on compiling. Most are generic, which conditional types can refuse.
import {
  type AppTypes,
  action,
  and,
  type Context,
  type CustomAction,
  field,
  filter,
  isAuthenticated,
  isOwner,
  isStaff,
  type Json,
  type ModelSerializer,
  modelViewSet,
  or,
  type Permission,
  type PlainSerializer,
  plainSerializer,
  readOnly,
  type ViewSet,
  type ViewSetFactory,
} from 'diptych';
import type { Prisma } from '../../../prisma/generated/models.js';
import { type AppContext, policy, serializer } from '../../../schema/base.js';
import { bookSerializer } from '../../../schema/books.js';
import { commentSerializer } from '../../../schema/comments.js';

export function staffViewSet<App extends AppTypes, Known extends string, Input>(
  shown: ModelSerializer<App, Known, Input>,
): ViewSet {
  return modelViewSet(shown, {
    permissions: [isStaff],
    scope: ({ user }) => user !== null,
    pageSize: 5,
    performCreate: ({ save }) => save(),
  });
}
export const narrowed = <App extends AppTypes>(shown: ModelSerializer<App>, where: App['model']['where']): ViewSet =>
  modelViewSet(shown, { scope: where });
export const open = <Name extends 'Book' | 'Author'>(name: Name) =>
  policy(name, { scope: true, softDelete: 'is_delete' });
export const owned = (name: 'Account' | 'Comment') =>
  policy(name, { scope: ({ user }) => user !== null && { owner_id: user.id } });
export const touch = <App extends AppTypes>(shown: ModelSerializer<App>): CustomAction<App> =>
  action(shown, { detail: true, run: ({ save }) => save() });
export const fixed = <Value>(output: PlainSerializer<Value>, value: Value) =>
  action({ method: 'GET', output, run: () => value });
export const echo = <Value>(shape: PlainSerializer<Value>) =>
  action({ input: shape, output: shape, run: ({ input }) => input });
export const guarded = (permissions: Permission[]) => modelViewSet(bookSerializer, { permissions });
export const anyOf = (...parts: Permission[]): Permission => or(...parts);
export const allOf = (parts: Permission[]): Permission => and(isAuthenticated, ...parts);
export const ownedBy = <Column extends string>(column: Column) => isOwner(column);
export const ownedByName = (column: string): Permission => or(readOnly, isOwner(column));
export const forward = (context: Context, name: string, what: string): Promise<Json> => context.call(name, what);
export const forwardAny = <Name extends string>(context: Context, name: Name): Promise<Json> =>
  context.call(name, 'list');
export const call: (name: string, action: string) => Promise<Json> = ({} as Context).call;

export const members: ViewSetFactory = modelViewSet.extend({ permissions: [isAuthenticated] });
export const ownersOnly = modelViewSet.extend({ permissions: [isOwner('owner_id')] });
const searched: string[] = ['name'];
export const listed = modelViewSet(serializer('Book', { fields: ['id', 'name'], rename: { name: 'title' } }), {
  search: searched,
  ordering: ['title', 'price'],
});

type UserId = number & { readonly brand: 'user' };
declare const userId: UserId;
const visible = ({ user }: AppContext): Prisma.CommentWhereInput => ({ owner_id: user?.id });
export const rules = policy('Comment', {
  scope: visible,
  canCreate: (context) => ({ AND: [visible(context)], owner_id: userId, create_time: { lt: new Date() } }),
  canUpdate: ({ user }) =>
    user?.is_staff ? {} : { book: { is: { authors: { some: { name: { in: ['a'], mode: 'insensitive' } } } } } },
  canDelete: ({ user }) => user !== null && { owner: user, NOT: { body: { not: { contains: 'a' } } } },
});
const rulesOfBody = { minLength: 2, trim: false };
const shared = { id: true, body: rulesOfBody };
export const comment = serializer('Comment', {
  validate: (data) => data.body,
  fields: { ...shared, owner: { validate: (owner) => owner.username } },
});
export const comments = modelViewSet(commentSerializer, { filters: { long: filter(field.boolean(), () => true) } });
export const totals = action({
  output: plainSerializer('Totals', {
    fields: {
      rows: field.list(field.nested(plainSerializer('Line', { fields: { sum: field.decimal(), day: field.date() } }))),
      extra: field.json(),
    },
  }),
  run: async () => ({ rows: [{ sum: 1.5, day: new Date() }], extra: { any: [1] } }),
});
