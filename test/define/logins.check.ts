// Compiled by types.test.ts, never run. Each expected error is a place where the user may be null at run time.
import {
  action,
  allowAny,
  and,
  field,
  filter,
  isAuthenticated,
  isAuthenticatedOrReadOnly,
  isOwner,
  isStaff,
  listCreateView,
  modelViewSet,
  not,
  or,
  type Permission,
  readOnly,
  type ViewSetFactory,
  viewSet,
} from 'diptych';
import { expectTypeOf } from 'vitest';
import { accountSerializer as account } from '../../schema/accounts.js';
import type { AppContext } from '../../schema/base.js';
import { bookSerializer } from '../../schema/books.js';

declare const flag: boolean;
declare const own: Permission;

modelViewSet(account, {
  scope: ({ user }) => ({ owner_id: user.id }),
  permissions: [isAuthenticated],
  filters: { name: true, mine: filter(field.boolean(), (_mine, { user }) => ({ owner_id: user.id })) },
  search: (term, { user }) => ({ name: term + user.username }),
  performCreate: ({ save }, { user }) => save({ owner_id: user.id }),
  performUpdate: ({ save }, { user }) => save({ owner_id: user.id }),
  performDestroy: (_write, { user }) => expectTypeOf(user.username).toEqualTypeOf<string>(),
  actions: { events: false, destroy: { permissions: [isStaff], run: (_call, { user }) => user.id } },
});
modelViewSet(account, {
  actions: {
    take: action({ detail: true, run: ({ save }, { user }) => save({ owner_id: user.id }) }),
    who: action({ method: 'GET', run: (_call, { user }) => user.username }),
    // @ts-expect-error its own permissions replace the viewset's
    open: action({ permissions: [allowAny], run: (_call, { user }) => user.id }),
    ownRule: action({
      permissions: [{ hasPermission: (context) => context.writes }],
      // @ts-expect-error so does one that is written in place
      run: (_call, { user }) => user.id,
    }),
  },
  permissions: [isStaff],
  performCreate: ({ save }, { user }) => save({ owner_id: user.id }),
});
modelViewSet(account, {
  actions: {
    who: action({ method: 'GET', permissions: [isAuthenticated], run: (_call, { user }) => user.id }),
    create: { permissions: [isAuthenticated] },
    // @ts-expect-error the viewset states no permissions
    other: action({ run: (_call, { user }) => user.id }),
  },
  performCreate: ({ save }, { user }) => save({ owner_id: user.id }),
  // @ts-expect-error only `create` needs a login
  performUpdate: ({ save }, { user }) => save({ owner_id: user.id }),
});
viewSet({ permissions: [isAuthenticated], actions: { list: action({ run: (_call, { user }) => user.id }) } });
const apart = action(account, { permissions: [isAuthenticated], run: (_call, { user }) => user.username });
const inheriting = action(account, { run: () => null });
modelViewSet(account, { permissions: [isStaff], scope: ({ user }) => user.is_staff, actions: { apart, inheriting } });

// Combinations.
const members = [own, isAuthenticated] as const;
listCreateView(account, { permissions: members, scope: ({ user }) => user.is_staff });
modelViewSet(account, { permissions: [and(own, isAuthenticated)], scope: ({ user }) => user.is_staff });
modelViewSet(account, { permissions: [or(isStaff, isOwner('owner_id'))], scope: ({ user }) => user.is_staff });
modelViewSet(account, {
  permissions: [isStaff, { hasPermission: (c) => c.writes }],
  scope: ({ user }) => user.is_staff,
});
modelViewSet(account, {
  permissions: [and(isStaff, { hasPermission: (c) => c.writes })],
  scope: ({ user }) => user.is_staff,
});
// @ts-expect-error one part lets anyone read
modelViewSet(account, { permissions: [or(readOnly, isStaff)], scope: ({ user }) => user.is_staff });
// @ts-expect-error nothing is known of one part
modelViewSet(account, { permissions: [or(own, isStaff)], scope: ({ user }) => user.is_staff });
modelViewSet(account, {
  permissions: [or(isStaff, { hasPermission: (c) => c.writes })],
  // @ts-expect-error nor of one that is written in place
  scope: ({ user }) => user.is_staff,
});
// @ts-expect-error the opposite of a login
modelViewSet(account, { permissions: [not(isStaff)], scope: ({ user }) => user.is_staff });
// @ts-expect-error either permission
modelViewSet(account, { permissions: [flag ? isStaff : allowAny], scope: ({ user }) => user.is_staff });
// @ts-expect-error the list may be empty
modelViewSet(account, { permissions: flag ? [isStaff] : [], scope: ({ user }) => user.is_staff });
// @ts-expect-error or absent
modelViewSet(account, { permissions: flag ? [isStaff] : undefined, scope: ({ user }) => user.is_staff });

// A login for writes.
modelViewSet(account, {
  permissions: [isAuthenticatedOrReadOnly],
  performCreate: ({ save }, { user }) => save({ owner_id: user.id }),
  // @ts-expect-error anyone reads
  scope: ({ user }) => user.is_staff,
  // @ts-expect-error anyone filters
  filters: { mine: filter(field.boolean(), (_mine, { user }) => user.is_staff) },
  actions: {
    post: action({ run: (_call, { user }) => user.id }),
    put: action({ method: 'PUT', run: (_call, { user }) => user.id }),
    // @ts-expect-error a read
    get: action({ method: 'GET', run: (_call, { user }) => user.id }),
  },
});
modelViewSet(account, {
  permissions: [or(readOnly, isOwner('owner_id'))],
  performDestroy: (_write, { user }) => user.id,
});
// @ts-expect-error its name makes it a read
viewSet({ permissions: [isAuthenticatedOrReadOnly], actions: { list: action({ run: (_call, { user }) => user.id }) } });

// An action or a version that lets others in.
modelViewSet(account, {
  permissions: [isAuthenticated],
  // @ts-expect-error `create` evaluates it too
  scope: ({ user }) => user.is_staff,
  // @ts-expect-error a sign-up
  performCreate: ({ save }, { user }) => save({ owner_id: user.id }),
  performUpdate: ({ save }, { user }) => save({ owner_id: user.id }),
  // @ts-expect-error a bulk delete runs it too
  performDestroy: (_write, { user }) => user.id,
  actions: { create: { permissions: [allowAny] }, bulkDestroy: { permissions: [{ hasPermission: (c) => c.writes }] } },
});
modelViewSet(account, {
  permissions: [isAuthenticated],
  // @ts-expect-error a custom action evaluates it too
  scope: ({ user }) => user.is_staff,
  // @ts-expect-error and the filters
  filters: { mine: filter(field.boolean(), (_mine, { user }) => user.is_staff) },
  actions: { open: action({ permissions: [allowAny], run: ({ rows }) => rows() }) },
});
modelViewSet(account, {
  permissions: [isAuthenticated],
  // @ts-expect-error one version is open
  scope: ({ user }) => user.is_staff,
  // @ts-expect-error in this action too
  actions: { who: action({ run: (_call, { user }) => user.id }) },
  versions: { v2: { permissions: [allowAny] } },
});
modelViewSet(account, {
  permissions: [isAuthenticated],
  // @ts-expect-error one version's list is open
  scope: ({ user }) => user.is_staff,
  performCreate: ({ save }, { user }) => save({ owner_id: user.id }),
  versions: { v1: false, v2: { actions: { list: { permissions: [allowAny] } } } },
});

// Base viewsets.
const memberViewSet = modelViewSet.extend({ permissions: [isAuthenticated] }).extend({ pageSize: 5 });
memberViewSet(account, { scope: ({ user }) => user.is_staff });
memberViewSet(account, { actions: { who: action({ run: (_call, { user }) => user.username }) } });
// @ts-expect-error the viewset replaces them
memberViewSet(account, { permissions: [readOnly], scope: ({ user }) => user.is_staff });
// @ts-expect-error also with one that is written in place
memberViewSet(account, { permissions: [{ hasPermission: (c) => c.writes }], scope: ({ user }) => user.is_staff });
// @ts-expect-error a viewset that is made from the base may replace its permissions
modelViewSet.extend({ permissions: [isStaff], actions: { who: action({ run: (_call, { user }) => user.id }) } });
const openList = modelViewSet.extend({ actions: { list: { permissions: [allowAny] } } });
// @ts-expect-error the base's list is open
openList(account, { permissions: [isAuthenticated], scope: ({ user }) => user.is_staff });
const annotated: ViewSetFactory = flag ? memberViewSet : openList;
// @ts-expect-error an annotation hides what the base overrides
annotated(account, { permissions: [isAuthenticated], scope: ({ user }) => user.is_staff });

// What was written for a user who may be null goes on compiling.
const ownRows = ({ user }: AppContext) => user !== null && { owner_id: user.id };
memberViewSet(account, { scope: ownRows, performCreate: ({ save }, { user }) => save({ owner_id: user?.id }) });
const growing = [isAuthenticated];
growing.push(allowAny, readOnly);

modelViewSet(bookSerializer, {
  permissions: [isStaff],
  scope: ({ user }) => user.is_staff,
  actions: {
    mine: action.list({
      permissions: [isAuthenticated],
      scope: ({ user }) => ({ comments: { some: { owner_id: user.id } } }),
    }),
    credit: action.link('authors', { permissions: [isAuthenticated], to: (_call, { user }) => ({ id: user.id }) }),
    plain: action.link('authors'),
  },
});
modelViewSet(bookSerializer, {
  permissions: [isStaff],
  actions: { all: action.list({ permissions: [readOnly] }) },
  // @ts-expect-error a list that anyone reads
  scope: ({ user }) => user.is_staff,
});
