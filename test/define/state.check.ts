// Compiled by types.test.ts, never run.
import {
  action,
  and,
  type Context,
  type ContextFor,
  define,
  field,
  isAuthenticated,
  isOwner,
  modelViewSet,
  or,
  type Permission,
  PermissionDenied,
  type Service,
  userThrottle,
} from 'diptych';
import { testClient } from 'diptych/testing';
import { expectTypeOf } from 'vitest';
import { models, type Shape } from '../../prisma/generated/models.js';

const { serializer, policy, createApi, functionView, viewSet } = define(models, {
  user: 'User',
  staffColumn: 'is_staff',
  async state({ user, request, db }) {
    expectTypeOf(user?.username).toEqualTypeOf<string | undefined>();
    const publisher = await db.publisher.findFirst({ where: { name: String(request.headers['x-tenant']) } });
    if (!publisher) throw new PermissionDenied();
    return { tenant: publisher.id };
  },
});

type AppContext = ContextFor<typeof createApi>;
const tenantOf = ({ state }: AppContext): number => state.tenant;
const inTenant: Permission = { hasPermission: (context: AppContext) => context.state.tenant > 0 };
const plain = (context: Context<unknown>): boolean => context.writes;

const books = policy('Book', {
  scope: ({ state }) => ({ publisher_id: state.tenant }),
  // @ts-expect-error a misspelt member of the state
  canDelete: ({ state }) => state.tenat > 0,
  onChange: (_change, context) => [tenantOf(context), plain(context)],
});

const bookSerializer = serializer('Book', {
  fields: {
    name: { canRead: ({ state }) => state.tenant > 0 },
    tenant: field.computed(field.integer(), { get: (_book, { state }) => state.tenant }),
  },
});

const api = createApi({
  policies: [books],
  permissions: [isAuthenticated, inTenant, { hasPermission: ({ state }) => state.tenant > 0 }],
  throttles: [userThrottle('1/min'), { wait: ({ state }) => state.tenant }],
  graphql: {
    extend({ builder, wrap }) {
      builder.queryField('tenant', (t) => t.int({ resolve: (_root, _args, { state }) => state.tenant }));
      wrap('Query.book', ({ context }) => context.state.tenant);
    },
  },
});

api.register(
  'books',
  modelViewSet(bookSerializer, {
    scope: ({ state }) => ({ publisher_id: state.tenant }),
    permissions: [or(and(isOwner('publisher_id'), inTenant), { hasPermission: ({ state }) => state.tenant > 0 })],
    actions: {
      move: action({
        run(_call, context) {
          if (!context.user) return;
          context.actAs(context.user);
          context.actAs(context.user, { tenant: context.state.tenant + 1 });
          // @ts-expect-error a state of another type
          context.actAs(context.user, { tenant: 'one' });
        },
      }),
    },
  }),
);
api.register('tenants', viewSet({ actions: { list: action({ run: (_call, { state }) => state.tenant }) } }));
api.route(
  'tenant',
  functionView(['GET'], (_request, { state }) => state.tenant),
);

// A seed and a test take the application as they take one without a state.
const seed = (service: Service<Shape>): unknown => service.db.book;
seed(await api.open());
(await testClient(api)).db.book.count();

// @ts-expect-error there is no state without the function
define(models).policy('Book', { scope: ({ state }) => state === 1 });
// @ts-expect-error a misspelt column
define(models, { user: 'User', staffColumn: 'is_staf' });
// @ts-expect-error a column that is no Boolean
define(models, { user: 'User', activeColumn: 'username' });
